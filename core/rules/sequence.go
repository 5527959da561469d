package rules

import "math"

// Sequence is some moves in a row. Those at its front that need no program are taken as one.
type Sequence struct {
	// LeastCost is the least that it costs, and infinite if it is always forbidden.
	LeastCost float64
	// Operations is the length of its programs.
	Operations int64

	// The front needs guard to be left of each resource, since a reset can hide that a limit was passed.
	guard, keep, add State
	frontCost        float64
	front            int
	moves            []*Move
}

// Join returns the sequence of some moves.
func (s *Set) Join(moves []int32) Sequence {
	var q Sequence
	for _, number := range moves {
		if number != Free {
			q.moves, q.LeastCost = append(q.moves, &s.Moves[number]), q.LeastCost+s.Moves[number].LeastCost
		}
	}
	for ; q.front < len(q.moves) && q.moves[q.front].Program == nil; q.front++ {
		q.frontCost += q.moves[q.front].LeastCost
	}
	for _, move := range q.moves[q.front:] {
		if p := move.Program; p != nil {
			q.Operations += int64(len(p.Loads) + len(p.Instructions) + len(p.Stores))
		}
	}
	for resource, f := range s.fields {
		g := s.growthOver(q.moves[:q.front], resource)
		if g.Peak > int64(s.Resources[resource].Limit) {
			return Sequence{LeastCost: math.Inf(1), frontCost: math.Inf(1)}
		}
		f.add(&q.guard, uint64(g.Guard))
		if f.add(&q.add, uint64(g.Offset)); g.Kept {
			f.add(&q.keep, f.mask)
		}
	}
	return q
}

// Judges tells whether the cost or permission can depend on more than the resources' limits.
func (q *Sequence) Judges() bool { return q.front < len(q.moves) }

// Follow is Take for a sequence.
func (m *Machine) Follow(set *Set, q *Sequence, from State) (to State, cost float64) {
	if set.exceeds(from[0]+q.guard[0], from[1]+q.guard[1], from[2]+q.guard[2]) {
		return from, math.Inf(1)
	}
	to, cost = State{from[0]&q.keep[0] + q.add[0], from[1]&q.keep[1] + q.add[1], from[2]&q.keep[2] + q.add[2]}, q.frontCost
	for k := q.front; k < len(q.moves) && cost < math.MaxFloat64; k++ {
		var own float64
		to, own = m.Take(set, q.moves[k], to)
		cost += own
	}
	return to, cost
}
