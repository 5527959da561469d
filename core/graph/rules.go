package graph

import (
	"slices"

	"scfsolver/core/rules"
)

func (in *Instance) validateRules() error {
	if in.Once != nil && (in.Rules == nil || len(in.Once) != len(in.Balance)) {
		return Invalid("only an instance with rules can limit the visits to its vertices, and it must name each")
	}
	if in.Rules == nil {
		return nil
	}
	if err := in.Rules.Validate(len(in.Tail)); err != nil {
		return Invalid("%v", err)
	}
	if in.Maximize || slices.Contains(in.Domain, Real) {
		return Invalid("an instance with rules on its paths must be integer and minimised")
	}
	if !in.HasCircles() {
		return nil
	}
	for e, tail := range in.Tail {
		if in.Balance[in.Head[e]] > 0 || in.Balance[tail] < 0 {
			return Invalid("edge %d enters a source or leaves a sink, which a graph with rules and circles may not", e)
		}
	}
	return nil
}

// HasCircles tells whether some edges lead round in a circle.
func (in *Instance) HasCircles() bool {
	out := GroupBy(len(in.Balance), len(in.Tail), func(e int) int { return int(in.Tail[e]) })
	return len(TopologicalOrder(out, func(e int32) int { return int(in.Head[e]) })) < len(in.Balance)
}

// EndlessCircle returns the vertices of a circle that the instance's compiled rules do not limit, or nil.
func (in *Instance) EndlessCircle(set *rules.Set, moves []int32) []int64 {
	if !in.HasCircles() {
		return nil
	}
	open := make([]bool, len(in.Tail))
	for e, tail := range in.Tail {
		open[e] = !set.Moves[moves[e]].Forbidden() && (tail != in.Head[e] || in.Once == nil || !in.Once[tail])
	}
	var shaper rules.Shaper
	return EndlessCircle(len(in.Balance), in.Tail, in.Head, open, len(set.Resources), func(edge, resource int) (float64, float64) {
		return shaper.Drift(set, &set.Moves[moves[edge]], resource)
	})
}

// HasCircles tells whether some subgraph has both rules and circles. Its columns are then walks from its
// source to its sink, which may go round a circle as far as the rules allow, and never cycles.
func (n *Network) HasCircles() bool {
	return slices.ContainsFunc(n.Subgraphs, (*Subgraph).HasCircles)
}

// HasCircles is Network.HasCircles for one subgraph.
func (s *Subgraph) HasCircles() bool { return s.Shape == Cyclic && s.Rules != nil }

// MayRepeat tells whether a column may pass a vertex several times.
func (s *Subgraph) MayRepeat(vertex uint32) bool {
	return s.HasCircles() && (s.Once == nil || !s.Once[vertex])
}
