package rules

import "math"

// These functions look at a move through one resource, and assume the best of the others. They
// are for bounds on the rest of a path.

// Growth says that after a move, a resource is at least Offset, plus what it was if Kept.
type Growth struct {
	Offset int32
	Kept   bool
}

// Growth returns what a move does to a resource at the least.
func (s *Set) Growth(move *Move, resource int) Growth {
	if move.program != nil {
		for _, store := range move.program.stores {
			if int(store.resource) == resource {
				return Growth{store.offset, store.kept}
			}
		}
	}
	f := s.fields[resource]
	return Growth{int32(f.get(move.add)), f.get(move.keep) != 0}
}

// Judges tells whether a move's cost or permission can depend on more than the resources' limits.
func (m *Move) Judges() bool { return m.program != nil }

// LeastCostFrom returns the least cost of a move from any state with at least `value` of a
// resource, or infinity if all those forbid it.
func (s *Set) LeastCostFrom(move *Move, resource int, value int32) float64 {
	if g := s.Growth(move, resource); g.Kept && g.Offset > s.Resources[resource].Limit-value {
		return math.Inf(1)
	}
	p := move.program
	if p == nil {
		return move.LeastCost
	}
	var buffer [96]interval
	values := buffer[:0]
	for _, constant := range p.constants {
		values = append(values, exactly(constant))
	}
	for _, loaded := range p.loads {
		known := interval{0, float64(s.Resources[loaded].Limit)}
		if int(loaded) == resource {
			known.low = float64(value)
		}
		values = append(values, known)
	}
	for _, i := range p.instructions {
		values = append(values, i.op.over(values[i.operands[0]], values[i.operands[1]], values[i.operands[2]]))
	}
	if values[p.require].high <= 0 {
		return math.Inf(1)
	}
	return values[p.cost].low
}
