package rules

import "math"

// These functions look at moves through some of the resources, and assume the best of the others.
// They are for bounds on the rest of a path.

// Growth says that after some moves, a resource is at least Offset, plus what it was if Kept.
type Growth struct {
	Offset int64
	// Guard is the least that it gains before it is first reset, and Peak the most that it reaches from 0.
	Guard, Peak int64
	Kept        bool
	// Exact tells that it is never more than that.
	Exact bool
}

// Growth returns what a sequence does to a resource at the least.
func (s *Set) Growth(q *Sequence, resource int) Growth { return s.growthOver(q.moves, resource) }

// Growths returns what each move does to a resource at the least.
func (s *Set) Growths(resource int) []Growth {
	growths := make([]Growth, len(s.Moves))
	for move := range growths {
		growths[move] = s.growthOver([]*Move{&s.Moves[move]}, resource)
	}
	return growths
}

func (s *Set) growthOver(moves []*Move, resource int) Growth {
	g := Growth{Kept: true, Exact: true}
	for _, move := range moves {
		own := s.growthOf(move, resource)
		if own.Kept {
			g.Offset, g.Exact = g.Offset+own.Offset, g.Exact && own.Exact
		} else {
			g.Offset, g.Kept, g.Exact = own.Offset, false, own.Exact
		}
		if g.Peak = max(g.Peak, g.Offset); g.Kept {
			g.Guard = g.Offset
		}
	}
	return g
}

func (s *Set) growthOf(move *Move, resource int) Growth {
	if move.Program != nil {
		for _, store := range move.Program.Stores {
			if int(store.Resource) == resource {
				return Growth{Offset: int64(store.Offset), Kept: store.Kept}
			}
		}
	}
	f := s.fields[resource]
	withSpareBit := field{f.word, f.shift, 2*f.mask + 1}
	return Growth{Offset: int64(withSpareBit.get(&move.Add)), Kept: f.get(&move.Keep) == f.mask, Exact: true}
}

// Burdens tells whether more of a resource can ever make a path dearer or illegal.
func (s *Set) Burdens(resource int) bool {
	f := s.fields[resource]
	return f.get(&s.relevant) != 0 && f.get(&s.flipped) == 0
}

// Bounder bounds the cost of sequences. It is scratch space, for one goroutine.
type Bounder struct {
	state, values []interval
	// lenient overlooks the conditions of moves.
	lenient bool
}

// LeastCostFrom returns a bound on the cost of a sequence from any state that has at least these
// amounts of the resources, or infinity if all those forbid it. It never falls as they rise.
func (b *Bounder) LeastCostFrom(set *Set, q *Sequence, least []int64) (cost float64) {
	if math.IsInf(q.LeastCost, 1) {
		return q.LeastCost
	}
	b.state = b.state[:0]
	for resource, declared := range set.Resources {
		b.state = append(b.state, interval{float64(least[resource]), float64(declared.Limit)})
	}
	for _, move := range q.moves {
		if !b.withinLimits(set) {
			return math.Inf(1)
		}
		cost += b.take(set, move)
	}
	if !b.withinLimits(set) {
		return math.Inf(1)
	}
	return cost
}

// withinLimits cuts the state down to what is legal, and tells whether anything is.
func (b *Bounder) withinLimits(set *Set) bool {
	for resource, known := range b.state {
		known = interval{max(known.low, 0), min(known.high, float64(set.Resources[resource].Limit))}
		if b.state[resource] = known; known.low > known.high {
			return false
		}
	}
	return true
}

func (b *Bounder) take(set *Set, move *Move) float64 {
	p := move.Program
	if p != nil {
		b.evaluate(p)
	}
	for resource, f := range set.fields {
		known, add := &b.state[resource], float64(f.get(&move.Add))
		if f.get(&move.Keep) == 0 {
			*known = exactly(0)
		}
		known.low, known.high = known.low+add, known.high+add
	}
	if p == nil {
		return move.LeastCost
	}
	for _, s := range p.Stores {
		b.state[s.Resource] = b.values[s.Register]
	}
	if b.values[p.Require].high <= 0 && !b.lenient {
		return math.Inf(1)
	}
	return b.values[p.Cost].low
}

func (b *Bounder) evaluate(p *program) {
	values := b.values[:0]
	for _, constant := range p.Constants {
		values = append(values, exactly(constant))
	}
	for _, loaded := range p.Loads {
		values = append(values, b.state[loaded])
	}
	for _, i := range p.Instructions {
		values = append(values, i.Op.over(values[i.Operands[0]], values[i.Operands[1]], values[i.Operands[2]]))
	}
	b.values = values
}
