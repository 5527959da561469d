package rules

import (
	"math"
	"slices"
)

// Counts tells whether all moves only add to resources or set them, at no cost.
func (s *Set) Counts() bool {
	return !slices.ContainsFunc(s.Moves, func(m Move) bool { return !m.Forbidden() && (m.Program != nil || m.LeastCost != 0) })
}

// Forbidden tells whether no state may take the move.
func (m *Move) Forbidden() bool { return math.IsInf(m.LeastCost, 1) }

// Words returns how many words of a state are in use, and at least 1.
func (s *Set) Words() int {
	used := words
	for used > 1 && s.spare[used-1] == 0 {
		used--
	}
	return used
}

// WordField is the place of a resource in a state of one word.
type WordField field

// WordField returns that of a resource.
func (s *Set) WordField(resource int) WordField { return WordField(s.fields[resource]) }

// Get returns the resource's value in a state.
func (f WordField) Get(state uint64) int32 { return int32(state >> (f.shift & 63) & f.mask) }

// With returns the state that has only some value of the resource.
func (f WordField) With(value int32) uint64 { return uint64(value) << (f.shift & 63) }

// WordMove is a move of a set that Counts, on states of one word.
type WordMove struct{ keep, add, guard, spare uint64 }

// WordMove returns a move that is open only to states that then have room for a reserve.
func (s *Set) WordMove(number int32, reserve uint64) WordMove {
	move := &s.Moves[number]
	if move.Forbidden() || s.exceeds(move.Add[0]+reserve, 0, 0) {
		return WordMove{guard: 1, spare: 1}
	}
	return WordMove{move.Keep[0], move.Add[0], reserve + s.headroom[0], s.spare[0]}
}

// Take returns the state after the move, if it is allowed.
func (m WordMove) Take(from uint64) (to uint64, allowed bool) {
	to = from&m.keep + m.add
	return to, (to+m.guard)&m.spare == 0
}
