package generate

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
	"scfsolver/core/rules"
)

// UnfoldRules is Unfold by an instance's own rules, under which its vertices may repeat. With mostEdges below
// zero it only checks them. If they do not limit some circle, it returns that one's vertices instead.
func UnfoldRules(ctx context.Context, in *graph.Instance, mostEdges int64) (unfolded *Unfolded, circle []int64, err error) {
	set, moves, err := in.Rules.Compile(ctx.Err)
	if err != nil {
		return nil, nil, cmp.Or(ctx.Err(), graph.Invalid("%v", err))
	}
	if circle = in.EndlessCircle(set, moves); circle != nil || mostEdges < 0 {
		return nil, circle, nil
	}
	if in.HasCircles() {
		unfolded, err = unfoldCircles(ctx, in, set, moves, mostEdges)
	} else {
		unfolded, err = Unfold(ctx, in, &declared{set: set, moves: moves}, mostEdges)
	}
	return unfolded, nil, err
}

// unfoldCircles finds the states first, which form no circle, and then merges them.
func unfoldCircles(ctx context.Context, in *graph.Instance, set *rules.Set, moves []int32, mostEdges int64) (*Unfolded, error) {
	states, err := reachStates(ctx, in, set, moves, min(mostEdges, memory.Available()/(2*unfoldedEdgeBytes)))
	if err != nil {
		return nil, err
	}
	acyclic := &graph.Instance{Tail: states.Tail, Head: states.Head}
	for _, vertex := range states.VertexOrigin {
		acyclic.Balance = append(acyclic.Balance, in.Balance[vertex])
	}
	merged, err := Unfold(ctx, acyclic, fixedCosts(states.Cost), mostEdges)
	if err != nil {
		return nil, err
	}
	for v, origin := range merged.VertexOrigin {
		merged.VertexOrigin[v] = states.VertexOrigin[origin]
	}
	for e, origin := range merged.EdgeOrigin {
		merged.EdgeOrigin[e] = states.EdgeOrigin[origin]
	}
	return merged, nil
}

// reachStates makes a vertex of each state that a path can reach, and merges none.
func reachStates(ctx context.Context, in *graph.Instance, set *rules.Set, moves []int32, mostEdges int64) (*Unfolded, error) {
	type visit struct {
		vertex int64
		state  rules.State
	}
	var visits []visit
	var machine rules.Machine
	u, numbers := &Unfolded{}, map[visit]int64{}
	number := func(v visit) int64 {
		if in.Balance[v.vertex] != 0 {
			v.state = rules.State{}
		}
		if _, known := numbers[v]; !known {
			numbers[v], visits, u.VertexOrigin = int64(len(visits)), append(visits, v), append(u.VertexOrigin, v.vertex)
		}
		return numbers[v]
	}
	for vertex, balance := range in.Balance {
		if balance != 0 {
			number(visit{vertex: int64(vertex)})
		}
	}
	out := graph.GroupBy(len(in.Balance), len(in.Tail), func(e int) int { return int(in.Tail[e]) })
	for from := 0; from < len(visits); from++ {
		for _, edge := range out.Of(int(visits[from].vertex)) {
			if state, cost := machine.Take(set, &set.Moves[moves[edge]], visits[from].state); !math.IsInf(cost, 1) {
				u.Tail, u.Head = append(u.Tail, int64(from)), append(u.Head, number(visit{in.Head[edge], state}))
				u.Cost, u.EdgeOrigin = append(u.Cost, cost), append(u.EdgeOrigin, int64(edge))
			}
		}
		if int64(len(u.Tail)) > mostEdges {
			return nil, fmt.Errorf("%w: the state graph has more than %d edges: count the resources in larger units", ErrMemory, mostEdges)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return u, nil
}

// fixedCosts is a Stepper with one state, and a cost for each edge.
type fixedCosts []float64

func (fixedCosts) Start() []int64 { return []int64{0} }

func (fixedCosts) Names() []string { return []string{"state"} }

func (fixedCosts) Values(state []int64) []int64 { return state }

func (f fixedCosts) Step(_ context.Context, edges, states []int64) ([]int64, []float64, error) {
	costs := make([]float64, len(edges))
	for k, edge := range edges {
		costs[k] = f[edge]
	}
	return states, costs, nil
}
