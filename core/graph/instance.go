// Package graph stores Set Constrained Flow problems:
//
//	minimise    sum of cost[e]*flow[e], plus the penalties of soft sets
//	subject to  outflow(v) - inflow(v) = balance[v]             for every vertex
//	            lower <= sum of weight*flow over a set <= upper  for every hard set
//	            lower[e] <= flow[e] <= capacity[e], in the edge's domain
//
// An Instance is that problem as its author numbered it. A Network is the form that the
// solver works on; presolve derives one from an Instance, and generate builds one directly.
package graph

import (
	"fmt"
	"math"
	"strings"

	"scfsolver/core/rules"
)

// Domain says which values an edge's flow may take.
type Domain = uint8

// The domains of the paper.
const (
	Binary Domain = iota
	Integer
	Real
)

// Limits on an Instance.
const (
	// MaxMagnitude bounds every finite number. Beyond it float64 cannot tell integers apart.
	MaxMagnitude = 1e15
	// MaxElements bounds vertices plus edges, and the number of sets.
	MaxElements = math.MaxInt32 - 8
)

// Instance is a problem in its author's numbering. Its arrays are only ever read.
type Instance struct {
	Balance               []float64
	Tail, Head            []int64
	Cost, Lower, Capacity []float64
	Domain                []Domain
	Sets                  Sets
	Maximize              bool
	// Rules, if set, restrict the paths from sources to sinks, and add to their cost. The graph must
	// then be integer and minimised, and a solution is a list of paths. These may go round circles, each
	// of which some resource must limit.
	Rules *rules.Declaration
	// Once, if set, marks the vertices that such a path may not visit twice.
	Once []bool
	// MayStore lets presolve put states in place of the rules, where it finds that there are few.
	MayStore bool
}

// Sets holds the set constraints. Set s has the entries Start[s] <= k < Start[s+1].
type Sets struct {
	Start        []int64
	Edge         []int64
	Weight       []float64
	Lower, Upper []float64
	// Penalty is the cost per unit of violation, and infinite for a hard set.
	Penalty []float64
	// Names is empty, or has an entry per set; an empty name stands for the set's number.
	Names []string
}

// Count returns the number of sets.
func (s *Sets) Count() int { return len(s.Lower) }

// Entries returns the edges of a set and their weights.
func (s *Sets) Entries(set int) (edges []int64, weights []float64) {
	return s.Edge[s.Start[set]:s.Start[set+1]], s.Weight[s.Start[set]:s.Start[set+1]]
}

// Describe names a set for a message.
func (s *Sets) Describe(set int) string {
	if set < len(s.Names) && s.Names[set] != "" {
		return fmt.Sprintf("set %d (%s)", set, s.Names[set])
	}
	return fmt.Sprintf("set %d", set)
}

// Upper returns the most flow that an edge's capacity and domain allow.
func (in *Instance) Upper(edge int) float64 {
	if in.Domain[edge] == Binary {
		return min(in.Capacity[edge], 1)
	}
	return in.Capacity[edge]
}

// Sense is the factor that turns the objective into one to minimise.
func (in *Instance) Sense() float64 {
	if in.Maximize {
		return -1
	}
	return 1
}

// InputError is a fault in what the caller passed, as opposed to one in the solver.
type InputError struct{ Message string }

func (e *InputError) Error() string { return e.Message }

// Invalid returns an InputError with a formatted message.
func Invalid(format string, arguments ...any) error {
	return &InputError{fmt.Sprintf(format, arguments...)}
}

// listed is the most things that a message names.
const listed = 12

// List joins the names of the first few of count things, for a message.
func List(count int, name func(i int) string) string { return ListUpTo(listed, count, name) }

// ListUpTo is List for the first most.
func ListUpTo(most, count int, name func(i int) string) string {
	var names []string
	for i := range min(count, most) {
		names = append(names, name(i))
	}
	if count > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), count-most)
	}
	return strings.Join(names, ", ")
}
