package price

import (
	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// ruledPart is a subgraph with rules, and what label setting needs to know of its shape.
type ruledPart struct {
	*graph.Subgraph
	in   graph.Adjacency
	tail []uint32
	// surcharge is the least cost of each edge's move, and nil if all are 0.
	surcharge []float64
	// levels groups the vertices that are not final by their longest way to the sink, so that those
	// of one level do not depend on each other.
	levels graph.Adjacency
	// From a final vertex on, no rule applies.
	final []bool
	// axes are the resources that a table could be over, and chosen those that are worth one.
	axes, chosen []*axis
}

func newRuledPart(s *graph.Subgraph) *ruledPart {
	vertices := s.Vertices()
	p := &ruledPart{Subgraph: s, final: make([]bool, vertices), tail: s.Tails(nil)}
	p.in = graph.GroupBy(vertices, len(s.Head), func(edge int) int { return int(s.Head[edge]) })
	level, deepest := make([]int, vertices), 0
	for v := range vertices {
		p.final[v], level[v] = v < vertices-1, -1
		for edge := s.First[v]; edge < s.First[v+1]; edge++ {
			head := s.Head[edge]
			p.final[v], level[v] = p.final[v] && p.final[head] && s.Move[edge] == rules.Free, max(level[v], level[head])
			if p.move(edge).LeastCost != 0 {
				p.surcharge = append(p.surcharge, make([]float64, len(s.Head)-len(p.surcharge))...)
				p.surcharge[edge] = p.move(edge).LeastCost
			}
		}
		if !p.final[v] {
			level[v]++
		}
		deepest = max(deepest, level[v])
	}
	p.levels = graph.GroupBy(deepest+1, vertices, func(v int) int { return level[v] })
	p.axes = newAxes(p)
	return p
}

func (p *ruledPart) move(edge uint32) *rules.Move { return &p.Rules.Moves[p.Move[edge]] }
