package column

import "math/bits"

// Restriction narrows a network without changing it. The zero value restricts nothing.
// A bound found under a restriction holds only for the solutions that obey it.
type Restriction struct {
	// Rows and Edges are intersected with the network's own bounds, and with each other.
	// Only hard rows may be narrowed.
	Rows  []RowBounds
	Edges []EdgeBounds
	// Groups are rows that the network does not have. Bounds on the same group are intersected.
	Groups []GroupBounds
	// Fixed paths are part of every solution.
	Fixed []Path
	// Banned edges carry no further flow.
	Banned EdgeSet
	// Barred columns carry no further flow either. Pricing does not know of them, so they only steer.
	Barred []*Column
	// NoOvercover also bars the columns that bring a row more than it still lacks, and so only steers.
	NoOvercover bool
}

// Empty tells whether the restriction restricts nothing.
func (r Restriction) Empty() bool {
	return len(r.Rows)+len(r.Edges)+len(r.Groups)+len(r.Fixed)+len(r.Banned)+len(r.Barred) == 0 && !r.NoOvercover
}

// RowBounds limits the activity of a row.
type RowBounds struct {
	Row          int32
	Lower, Upper float64
}

// EdgeBounds limits the flow on an edge.
type EdgeBounds struct {
	Edge         int64
	Lower, Upper float64
}

// GroupBounds limits the activity of a group.
type GroupBounds struct {
	Group        *Group
	Lower, Upper float64
}

// EdgeSet is a set of edges at one bit each. Nil is the empty set.
type EdgeSet []uint64

// NewEdgeSet returns an empty set with room for a network's edges.
func NewEdgeSet(edges int64) EdgeSet { return make(EdgeSet, (edges+63)/64) }

// Add puts an edge into the set.
func (s EdgeSet) Add(edge int64) { s[edge/64] |= 1 << (edge % 64) }

// Has tells whether an edge is in the set.
func (s EdgeSet) Has(edge int64) bool { return s != nil && s[edge>>6]>>(edge&63)&1 != 0 }

// Remove takes an edge out of the set.
func (s EdgeSet) Remove(edge int64) { s[edge/64] &^= 1 << (edge % 64) }

// Count returns the number of edges in the set.
func (s EdgeSet) Count() (count int64) {
	for _, word := range s {
		count += int64(bits.OnesCount64(word))
	}
	return count
}
