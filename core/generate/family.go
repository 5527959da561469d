// Package generate is the instance generator. From items, the transitions between them and
// declared resources, it builds acyclic subgraphs whose paths are exactly the sequences of items
// that keep every resource within its limit.
//
// A vertex is an item together with a state: how much of each resource is left. Three exact
// reductions keep the graph small. States are rounded down to what can still matter (needs.go),
// waiting is shared between the items that wait at one place (lines.go), and states with the
// same future become one vertex (merge.go).
package generate

import pathrules "scfsolver/core/rules"

// MaxResources is the most resources that a family may declare.
const MaxResources = 8

// Use is an amount of each resource, in the order of Family.Resources. None is negative.
type Use [MaxResources]int32

// ResourceSet has bit r set for resource r.
type ResourceSet uint8

// Resource is used up along a path, and may never exceed its limit between resets.
type Resource struct {
	Name  string
	Limit int32
}

// Family describes one kind of path, such as the shifts of one crew group. It is plain data, and
// determines its subgraphs.
type Family struct {
	Name        string
	Resources   []Resource
	Items       []Item
	Transitions []Transition
	Lines       []Line
	// Starts should be in order of time, so that neighbours have similar futures.
	Starts, Ends []Terminal
	// Supply is a number of paths that some optimal solution does not exceed.
	Supply float64

	// A family with any of these can only be Implicit. Saturating resources stop at their limit rather
	// than forbid more. Judge is taken after each end, with its share of EndData.
	Saturating ResourceSet
	Judge      *pathrules.Step
	EndData    []float64
}

// Item is something that paths visit. Its label gives its cost and its rows.
type Item struct {
	Label int32
	Use   Use
}

// Transition lets a path go from one item to another. Resets come before its use. Transitions
// and lines together may not form a cycle.
type Transition struct {
	From, To int32
	Use      Use
	Reset    ResourceSet
}

// Terminal lets a path start before an item, or end after it.
type Terminal struct {
	Item  int32
	Label int32
	Use   Use
}

// Line stands for the transitions from items that arrive at a place to items that leave it.
type Line struct {
	// Stops are the items that leave, in order of time.
	Stops []Stop
	// Joins are the items that arrive, best in order of time.
	Joins []Join
	// Rate is used per unit of time spent waiting, after Reset is applied.
	Rate  Use
	Reset ResourceSet
}

// Stop is an item that leaves a line.
type Stop struct{ Item, Time int32 }

// Join is an item that enters a line at a time, and may go on with Stops[First:End], none of
// which is earlier.
type Join struct{ Item, Time, First, End int32 }

func (u Use) plus(other Use) Use {
	for r := range u {
		u[r] = saturate(int64(u[r]) + int64(other[r]))
	}
	return u
}

func (u Use) times(factor int32) Use {
	for r := range u {
		u[r] = saturate(int64(u[r]) * int64(factor))
	}
	return u
}

// beyondAnyLimit is where amounts stop growing, so that they cannot overflow.
const beyondAnyLimit = 1 << 30

func saturate(amount int64) int32 { return int32(min(amount, beyondAnyLimit)) }

func (s ResourceSet) has(resource int) bool { return s>>resource&1 != 0 }
