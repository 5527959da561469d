package price

import (
	"math"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// ruledPart is a subgraph with rules, and what label setting needs to know of its shape.
type ruledPart struct {
	*graph.Subgraph
	in graph.Adjacency
	// levels groups the vertices that are not final by their longest way to the sink, so that those
	// of one level do not depend on each other.
	levels graph.Adjacency
	// From a final vertex on, no rule applies.
	final []bool
	// axes are the resources that a table could be over, and chosen those that are worth one.
	axes, chosen []*axis
}

// axis is a resource along which the rest of a path is tabulated, in steps of 1<<shift.
type axis struct {
	resource int
	shift    uint8
	size     int
	// growth is per move, in steps and rounded down.
	growth []rules.Growth
	// ending has, for the moves into final vertices that judge a state, their least cost by step.
	ending map[int32][]float32
}

const (
	// longestAxis is the most steps of a table, and tableCells the most that all its vertices have.
	longestAxis = 1024
	tableCells  = 1 << 24
	// endingCells bounds the tabulated costs of ends. Further ends count with their least cost.
	endingCells = 1 << 22
)

func newRuledParts(subgraphs []*graph.Subgraph) (parts []*ruledPart) {
	vertices := 0
	for _, s := range subgraphs {
		vertices = max(vertices, s.Vertices())
	}
	axes := map[*rules.Set][]*axis{}
	for _, s := range subgraphs {
		if _, known := axes[s.Rules]; !known {
			axes[s.Rules] = newAxes(s.Rules, min(longestAxis, max(tableCells/vertices, 8)))
		}
		parts = append(parts, newRuledPart(s, axes[s.Rules]))
	}
	return parts
}

// newAxes prefers the resources that no move resets: the others say little of a whole path.
func newAxes(set *rules.Set, mostSteps int) []*axis {
	var lasting, others []*axis
	for resource, declared := range set.Resources {
		a := &axis{resource: resource, growth: make([]rules.Growth, len(set.Moves)), ending: map[int32][]float32{}}
		for int(declared.Limit>>a.shift) >= mostSteps {
			a.shift++
		}
		a.size = int(declared.Limit>>a.shift) + 1
		grows, lasts := false, true
		for m := range set.Moves {
			if move := &set.Moves[m]; !math.IsInf(move.LeastCost, 1) {
				g := set.Growth(move, resource)
				g.Offset >>= a.shift
				a.growth[m], grows, lasts = g, grows || g.Kept && g.Offset > 0, lasts && g.Kept
			}
		}
		if grows && lasts {
			lasting = append(lasting, a)
		} else if grows {
			others = append(others, a)
		}
	}
	if lasting != nil {
		return lasting
	}
	return others
}

func newRuledPart(s *graph.Subgraph, axes []*axis) *ruledPart {
	vertices := s.Vertices()
	p := &ruledPart{Subgraph: s, axes: axes, final: make([]bool, vertices)}
	p.in = graph.GroupBy(vertices, len(s.Head), func(edge int) int { return int(s.Head[edge]) })
	level, deepest := make([]int, vertices), 0
	for v := range vertices {
		p.final[v], level[v] = v < vertices-1, -1
		for edge := s.First[v]; edge < s.First[v+1]; edge++ {
			head, move := s.Head[edge], s.Move[edge]
			p.final[v], level[v] = p.final[v] && p.final[head] && move == rules.Free, max(level[v], level[head])
			if p.final[head] && s.Rules.Moves[move].Judges() {
				for _, a := range axes {
					a.tabulateEnding(s.Rules, move)
				}
			}
		}
		if !p.final[v] {
			level[v]++
		}
		deepest = max(deepest, level[v])
	}
	p.levels = graph.GroupBy(deepest+1, vertices, func(v int) int { return level[v] })
	return p
}

func (a *axis) tabulateEnding(set *rules.Set, move int32) {
	if a.ending[move] != nil || len(a.ending)*a.size > endingCells {
		return
	}
	costs := make([]float32, a.size)
	for step := range costs {
		costs[step] = float32(set.LeastCostFrom(&set.Moves[move], a.resource, int32(step)<<a.shift))
	}
	a.ending[move] = costs
}
