package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Node is a flow that a Separator is asked about, in the instance's numbering and sense.
type Node struct {
	Solution
	// Depth is the number of branches above it.
	Depth int
}

// Cut asks that Lower <= sum of weight * flow <= Upper over distinct edges. Without Weights, each is 1.
// A side that is open must be infinite.
type Cut struct {
	Edges        []int64
	Weights      []float64
	Lower, Upper float64
}

// Separator returns cuts for a node, which it only reads. It is called on the solver's goroutine.
type Separator func(context.Context, *Node) ([]Cut, error)

// cutter asks the user's separators, and records their cuts. The solutions that it is given and holds
// have objectives to minimise. It is not safe for concurrent use.
type cutter struct {
	in         *graph.Instance
	user, lazy Separator
	relaxed    bool
	// cuts only grow. They are distinct, and each has weights and rising edges.
	cuts []Cut
	// incumbent is the best solution that accepts has passed, which no later cut may exclude.
	incumbent *Solution
	rejected  int

	byHash map[uint64][]int
	// dense is zero between calls.
	dense []float64
}

func newCutter(in *graph.Instance, options Options) *cutter {
	return &cutter{in: in, user: options.Cuts, lazy: options.Lazy, relaxed: options.Relax, byHash: map[uint64][]int{}, dense: make([]float64, len(in.Tail))}
}

// separate shows Options.Cuts the flow of a relaxation, and tells whether it violates a cut that is new.
func (c *cutter) separate(ctx context.Context, flow Solution, depth int) (violated bool, err error) {
	known := len(c.cuts)
	if err = c.ask(ctx, "cuts", c.user, flow, depth); err != nil {
		return false, err
	}
	return !c.satisfies(flow, true, c.cuts[known:]), nil
}

// accepts tells whether a checked solution satisfies all cuts, also those that Options.Lazy adds on seeing it.
func (c *cutter) accepts(ctx context.Context, solution Solution, depth int) (bool, error) {
	known := len(c.cuts)
	if !c.satisfies(solution, c.relaxed, c.cuts) {
		return false, nil
	}
	if err := c.ask(ctx, "lazy", c.lazy, solution, depth); err != nil {
		return false, err
	}
	if !c.satisfies(solution, c.relaxed, c.cuts[known:]) {
		c.rejected++
		return false, nil
	}
	if c.incumbent == nil || solution.Objective < c.incumbent.Objective {
		c.incumbent = &solution
	}
	return true, nil
}

// ask records nothing of an answer that has a fault.
func (c *cutter) ask(ctx context.Context, name string, separator Separator, flow Solution, depth int) error {
	if separator == nil {
		return nil
	}
	given, err := separator(ctx, &Node{flow.times(c.in.Sense()), depth})
	if err != nil {
		return err
	}
	cuts := make([]Cut, len(given))
	for i, cut := range given {
		if cuts[i], err = cut.normal(len(c.in.Tail)); err != nil {
			return graph.Invalid("%s: cut %d of this call: %v", name, i, err)
		}
		if c.incumbent != nil && !c.satisfies(*c.incumbent, c.relaxed, cuts[i:i+1]) {
			return graph.Invalid("%s: cut %d of this call excludes the best solution so far, of objective %.15g. A cut must hold for every"+
				" solution that has been accepted: let lazy reject such a one when it is shown", name, i, c.in.Sense()*c.incumbent.Objective+0)
		}
	}
	for _, cut := range cuts {
		hash := cut.hash()
		if !slices.ContainsFunc(c.byHash[hash], func(i int) bool { return c.cuts[i].equal(cut) }) {
			c.byHash[hash], c.cuts = append(c.byHash[hash], len(c.cuts)), append(c.cuts, cut)
		}
	}
	return nil
}

// satisfies has the checker's tolerances, so a flow that was checked with a cut never violates it again.
func (c *cutter) satisfies(flow Solution, relaxed bool, cuts []Cut) bool {
	for _, on := range flow.Flow {
		c.dense[on.Edge] = on.Value
	}
	violated := slices.ContainsFunc(cuts, func(cut Cut) bool {
		return !check.Holds(c.in, c.dense, relaxed, cut.Edges, cut.Weights, cut.Lower, cut.Upper)
	})
	for _, on := range flow.Flow {
		c.dense[on.Edge] = 0
	}
	return !violated
}

// normal returns a copy with weights and rising edges, or what is wrong with the cut.
func (cut Cut) normal(edges int) (Cut, error) {
	usable := func(value float64) bool { return math.Abs(value) <= graph.MaxMagnitude }
	switch {
	case cut.Weights != nil && len(cut.Weights) != len(cut.Edges):
		return cut, fmt.Errorf("there are %d weights for %d edges", len(cut.Weights), len(cut.Edges))
	case !usable(cut.Lower) && !math.IsInf(cut.Lower, -1), !usable(cut.Upper) && !math.IsInf(cut.Upper, 1), cut.Lower > cut.Upper:
		return cut, fmt.Errorf("%g to %g is not a range within ±%g", cut.Lower, cut.Upper, graph.MaxMagnitude)
	}
	terms := make([]column.EdgeValue, len(cut.Edges))
	for k, edge := range cut.Edges {
		if terms[k] = (column.EdgeValue{Edge: edge, Value: 1}); cut.Weights != nil {
			terms[k].Value = cut.Weights[k]
		}
	}
	column.SortByEdge(terms)
	normal := Cut{make([]int64, len(terms)), make([]float64, len(terms)), cut.Lower, cut.Upper}
	for k, term := range terms {
		switch {
		case term.Edge < 0 || term.Edge >= int64(edges):
			return cut, fmt.Errorf("edge %d does not exist (there are %d, counted from 0)", term.Edge, edges)
		case k > 0 && term.Edge == terms[k-1].Edge:
			return cut, fmt.Errorf("edge %d is repeated", term.Edge)
		case !usable(term.Value):
			return cut, fmt.Errorf("weight %g of edge %d is not a number within ±%g", term.Value, term.Edge, graph.MaxMagnitude)
		}
		normal.Edges[k], normal.Weights[k] = term.Edge, term.Value
	}
	return normal, nil
}

func (cut Cut) hash() uint64 { return (&column.Column{Edges: cut.Edges}).Hash() }

func (cut Cut) equal(other Cut) bool {
	return cut.Lower == other.Lower && cut.Upper == other.Upper && slices.Equal(cut.Edges, other.Edges) && slices.Equal(cut.Weights, other.Weights)
}

// withCuts returns an instance that has the cuts as further hard sets.
func withCuts(in *graph.Instance, cuts []Cut) *graph.Instance {
	if len(cuts) == 0 {
		return in
	}
	variant, own := *in, in.Sets
	starts := []int64{0}
	if own.Count() > 0 {
		starts = own.Start
	}
	entries := starts[len(starts)-1]
	sets := graph.Sets{
		Start: slices.Clone(starts), Edge: slices.Clone(own.Edge[:entries]), Weight: slices.Clone(own.Weight[:entries]),
		Lower: slices.Clone(own.Lower), Upper: slices.Clone(own.Upper), Penalty: slices.Clone(own.Penalty), Names: make([]string, own.Count()),
	}
	copy(sets.Names, own.Names)
	for i, cut := range cuts {
		sets.Edge, sets.Weight = append(sets.Edge, cut.Edges...), append(sets.Weight, cut.Weights...)
		sets.Start, sets.Penalty = append(sets.Start, int64(len(sets.Edge))), append(sets.Penalty, math.Inf(1))
		sets.Lower, sets.Upper, sets.Names = append(sets.Lower, cut.Lower), append(sets.Upper, cut.Upper), append(sets.Names, fmt.Sprint("cut ", i))
	}
	variant.Sets = sets
	return &variant
}
