// Package generate is the instance generator. From items, the transitions between them and the
// rules on those, it builds acyclic subgraphs whose paths are exactly the legal sequences of items.
//
// A vertex is an item together with a state: the values of the resources (expand.go). Three exact
// reductions keep the graph small. Counters are rounded to what can still matter (counters.go),
// waiting is shared between the items that wait at one place (lines.go), and states with the
// same future become one vertex (merge.go). An implicit graph has the rules in place of states.
package generate

import "scfsolver/core/rules"

// Family describes one kind of path, such as the shifts of one crew group. It determines its subgraphs.
type Family struct {
	Name      string
	Resources []rules.Resource
	// Steps say what a Use does to the resources. The first is the usual step. Taking it after any step
	// must be the same as taking that step with the sum of both uses. A graph can be stored only if
	// all steps just add to resources or set them.
	Steps       []*rules.Step
	Items       []Item
	Transitions []Transition
	Lines       []Line
	// Starts should be in order of time, so that neighbours have similar futures.
	Starts, Ends []Terminal
	// Supply is a number of paths that some optimal solution does not exceed.
	Supply float64
}

// Use is the data of a step: amounts that add up, such as minutes of work and of rest. None is negative.
type Use [24]int32

// Item is something that paths visit. Its tariff gives its cost and its rows. Its use is added to
// that of each step into it.
type Item struct {
	Tariff int32
	Use    Use
}

// Transition lets a path go from one item to another. Transitions and lines together may not form a cycle.
type Transition struct {
	From, To, Step int32
	Use            Use
}

// Terminal lets a path start before an item, or end after it.
type Terminal struct {
	Item, Tariff, Step int32
	Use                Use
}

// Line stands for the transitions from items that arrive at a place to items that leave it.
type Line struct {
	// Stops are the items that leave, in order of time.
	Stops []Stop
	// Joins are the items that arrive, best in order of time.
	Joins []Join
	// Each transition takes Step. Use returns what waiting from one time to another uses, which must be
	// the sum of the same for its parts.
	Step int32
	Use  func(from, until int32) Use
}

// Stop is an item that leaves a line.
type Stop struct{ Item, Time int32 }

// Join is an item that enters a line at a time, and may go on with Stops[First:End], none of
// which is earlier.
type Join struct{ Item, Time, First, End int32 }

const usualStep = 0

// beyondAnyLimit is where amounts stop growing, so that they cannot overflow.
const beyondAnyLimit = 1 << 30

func saturate(amount int64) int32 { return int32(min(amount, beyondAnyLimit)) }
