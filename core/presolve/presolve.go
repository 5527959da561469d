// Package presolve turns an instance into the network that the solver works on, and the
// solver's answers back into the instance's numbering.
//
// Every reduction keeps the linear relaxation as it is, so one network serves both the integer
// problem and the relaxed one, and duals can be given for every set.
package presolve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"scfsolver/core/classify"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// Reduced is a presolved instance.
type Reduced struct {
	// Network minimises, whatever the instance does. It is nil if Infeasible is set.
	Network   *graph.Network
	Structure *classify.Structure
	// Infeasible explains a conflict that presolve found.
	Infeasible string
	Counts     Counts

	instance *graph.Instance
	// tightened has the edges that are the only one of some hard set.
	tightened  map[int64]narrowed
	rows       []graph.Row
	rowOrigins []rowOrigin
	// edgeOrigin is the instance's edge for each of the network's, none at a terminal, or passage.
	edgeOrigin []int32
	bypasses   []bypass
	// rules is nil unless the instance has any, and moves then has an entry for each of its edges.
	rules *rules.Set
	moves []int32
	// setRow is the row of each set that has one, and localVertices lists a subgraph's vertices
	// from its highest number down to 1.
	setRow        map[int]int
	localVertices map[*graph.Subgraph][]int32
	// chains has, by source, the subgraphs whose states are stored.
	chains map[int64]*chain
	form
}

// form is what a reduction keeps, and how many edges of states it may still store.
type form struct {
	keepsRows  bool
	stateEdges int64
	unfold     func(chain *graph.Instance, mostEdges int64) *generate.Unfolded
}

// Counts says what presolve removed.
type Counts struct {
	DeadEdges, Bypasses                                    int
	EmptySets, SingletonSets, DuplicateSets, RedundantSets int
	// SetRows is the number of sets that remain as rows.
	SetRows int
}

// boundOrigin names the sets that gave a lower and an upper bound, or none.
type boundOrigin struct{ lower, upper int }

const none = -1

// narrowed is an edge's bounds after the sets that hold it alone.
type narrowed struct {
	lower, upper float64
	origin       boundOrigin
}

// rowOrigin is the sets that a row stands for, or else the vertex whose balance it is.
type rowOrigin struct {
	boundOrigin
	vertex int32
}

// bypass is a free edge from a subgraph's only source to its only sink. It is left out, and
// the balance becomes an upper bound: the edge carries whatever the paths do not.
type bypass struct {
	edge, row int32
	subgraph  *graph.Subgraph
}

// Reduce presolves a valid instance.
func Reduce(ctx context.Context, in *graph.Instance) (*Reduced, error) {
	return reduce(ctx, in, form{})
}

// ReduceKeepingRows leaves a free row where Reduce drops one that cannot bind, so that a
// restriction can still bound it.
func ReduceKeepingRows(ctx context.Context, in *graph.Instance) (*Reduced, error) {
	return reduce(ctx, in, form{keepsRows: true})
}

func newReduced(in *graph.Instance) *Reduced {
	return &Reduced{instance: in, tightened: map[int64]narrowed{}, setRow: map[int]int{}, localVertices: map[*graph.Subgraph][]int32{}}
}

func reduce(ctx context.Context, in *graph.Instance, own form) (*Reduced, error) {
	r := newReduced(in)
	r.form, r.chains = own, map[int64]*chain{}
	if in.Rules != nil {
		var err error
		if r.rules, r.moves, err = in.Rules.Compile(ctx.Err); err != nil {
			return nil, cmp.Or(ctx.Err(), graph.Invalid("%v", err))
		}
		if circle := in.EndlessCircle(r.rules, r.moves); circle != nil {
			return nil, graph.Invalid("no resource limits the circle through the vertices %v", circle)
		}
	}
	for _, step := range []func(){r.analyse, r.absorbSingletons, r.checkEdges, r.makeSetRows, r.build} {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if step(); r.Infeasible != "" {
			break
		}
	}
	return r, nil
}

func (r *Reduced) conflict(format string, arguments ...any) {
	if r.Infeasible == "" {
		r.Infeasible = fmt.Sprintf(format, arguments...)
	}
}

func (r *Reduced) analyse() {
	r.Structure = classify.Graph(r.instance)
	for _, live := range r.Structure.Live {
		if !live {
			r.Counts.DeadEdges++
		}
	}
	if cutOff := r.Structure.CutOff; len(cutOff) > 0 {
		r.conflict("cut off from any flow that could meet the balance: %s", r.listVertices(cutOff))
	}
	total := 0.0
	for _, part := range r.Structure.Subgraphs {
		total += part.Supply + part.Demand
	}
	for _, part := range r.Structure.Subgraphs {
		if !graph.Balanced(part.Supply-part.Demand, total) {
			r.conflict("a part of the graph that no flow can enter or leave supplies %g and demands %g: %s",
				part.Supply, part.Demand, r.listVertices(slices.Concat(part.Sources, part.Sinks)))
		}
	}
}

func (r *Reduced) bounds(edge int64) narrowed {
	if own, known := r.tightened[edge]; known {
		return own
	}
	return narrowed{r.instance.Lower[edge], r.instance.Upper(int(edge)), boundOrigin{none, none}}
}

func (r *Reduced) checkEdges() {
	for edge, live := range r.Structure.Live {
		switch own := r.bounds(int64(edge)); {
		case !live && own.lower > 0:
			r.conflict("edge %d must carry %g, but lies on no cycle and on no path from a source to a sink", edge, own.lower)
		case exceeds(own.lower, own.upper):
			r.conflict("edge %d must carry at least %g and at most %g: see %s", edge, own.lower, own.upper, r.describe(own.origin))
		case own.lower > own.upper:
			r.tightened[int64(edge)] = narrowed{own.upper, own.upper, own.origin}
		}
	}
}

// roundingError is the relative error of a few operations.
const roundingError = 1e-15

func exceeds(a, b float64) bool { return a-b > roundingError*max(math.Abs(a), math.Abs(b)) }

func (r *Reduced) describe(origin boundOrigin) string {
	var names []string
	for _, set := range slices.Compact([]int{origin.lower, origin.upper}) {
		if set != none {
			names = append(names, r.instance.Sets.Describe(set))
		}
	}
	return strings.Join(names, " and ")
}

func (r *Reduced) describeVertex(v int32) string {
	return fmt.Sprintf("vertex %d (balance %g)", v, r.instance.Balance[v])
}

func (r *Reduced) listVertices(vertices []int32) string {
	return graph.List(len(vertices), func(i int) string { return r.describeVertex(vertices[i]) })
}
