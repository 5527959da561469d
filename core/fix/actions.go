package fix

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Selection is what an action applies to.
type Selection struct {
	// Paths are places in Step.Paths, or for Release in Step.Frozen. Routes are any others.
	Paths       []int64
	Routes      []column.Route
	Edges, Sets []int64
}

// Direction is the way to round.
type Direction int

// The directions.
const (
	Nearest Direction = iota
	Up
	Down
)

// Round bounds each flow by the next whole number: from below if it rounds up, and from above if
// down. A whole flow that is rounded to the nearest is held on both sides.
func (s *Step) Round(what Selection, direction Direction) (changes int, err error) {
	paths, targets, err := s.resolve(what, s.open)
	if err != nil {
		return 0, err
	}
	for _, path := range paths {
		lower, upper := s.rounded(path.Flow, direction)
		if math.IsInf(upper, 1) || direction == Nearest && lower >= 1 {
			changes += count(s.fix(path.Column, max(lower, 1)))
		} else {
			fixed := s.fix(path.Column, upper)
			changes += count(s.bar(path.Column) || fixed)
		}
	}
	for _, t := range targets {
		lower, upper := s.rounded(t.value, direction)
		changes += count(s.hold(t, lower, upper))
	}
	s.changed = s.changed || changes > 0
	return changes, nil
}

func (s *Step) rounded(value float64, direction Direction) (lower, upper float64) {
	noise := faint
	if s.relaxation.Master().Exact() {
		noise = wholeTolerance
	}
	whole := math.Round(value)
	switch {
	case direction == Nearest && column.Fractionality(value) <= noise:
		return whole, whole
	case direction == Up || direction == Nearest && whole > value:
		return math.Ceil(value - noise), math.Inf(1)
	}
	return math.Inf(-1), math.Floor(value + noise)
}

// Freeze holds edges and sets at a flow, and makes that much of each path a part of the solution,
// as far as capacities and sets leave room. A path that is frozen at 0 is barred. A value of NaN
// stands for the present flow, made whole where it must be, and then at least 1 on a path.
func (s *Step) Freeze(what Selection, value float64) (changes int, err error) {
	paths, targets, err := s.resolve(what, s.open)
	if err == nil && !math.IsNaN(value) {
		err = s.checkValue(paths, targets, value)
	}
	if err != nil {
		return 0, err
	}
	for _, path := range paths {
		switch {
		case value == 0:
			changes += count(s.bar(path.Column))
		case value > 0:
			changes += count(s.fix(path.Column, value))
		case s.search.hasIntegerEdge(path.Column):
			changes += count(s.fix(path.Column, max(math.Round(path.Flow), 1)))
		default:
			changes += count(s.fix(path.Column, path.Flow))
		}
	}
	for _, t := range targets {
		at := value
		if math.IsNaN(at) {
			at = t.nearest()
		}
		changes += count(s.hold(t, at, at))
	}
	s.changed = s.changed || changes > 0
	return changes, nil
}

func (s *Step) checkValue(paths []column.Path, targets []target, value float64) error {
	for _, path := range paths {
		if value < 0 {
			return graph.Invalid("a path cannot be frozen at %g, which is negative", value)
		}
		if value != math.Trunc(value) && s.search.hasIntegerEdge(path.Column) {
			return graph.Invalid("a path with an integer edge cannot be frozen at %g, which is not whole", value)
		}
	}
	for _, t := range targets {
		if t.value = value; math.Abs(t.nearest()-value) > inputNoise*max(math.Abs(value), 1) {
			return graph.Invalid("%s cannot be %g in any solution; the nearest that it can be is %g", t, value, t.nearest())
		}
	}
	return nil
}

// Release undoes what freezing and rounding did. Branches stay.
func (s *Step) Release(what Selection) (changes int, err error) {
	paths, targets, err := s.resolve(what, s.frozen)
	if err != nil {
		return 0, err
	}
	kept := slices.Clone(s.plan.paths)
	for _, path := range paths {
		before := len(kept) + len(s.barred)
		kept = slices.DeleteFunc(kept, func(other column.Path) bool { return slices.Equal(other.Edges, path.Edges) })
		s.barred = slices.DeleteFunc(slices.Clone(s.barred), sameAs(path.Column))
		if len(kept)+len(s.barred) < before {
			s.released, changes = append(s.released, path), changes+1
		}
	}
	if changes > 0 {
		s.plan = s.search.newPlan(kept)
	}
	for _, t := range targets {
		if _, held := s.held[t.variable()]; held && t.Scale != 0 {
			delete(s.held, t.variable())
			changes++
		}
	}
	if changes > 0 {
		s.changed, s.loosened = true, true
	}
	return changes, nil
}

func count(changed bool) int {
	if changed {
		return 1
	}
	return 0
}

func sameAs(c *column.Column) func(*column.Column) bool {
	return func(other *column.Column) bool { return slices.Equal(other.Edges, c.Edges) }
}

func (s *Step) fix(c *column.Column, flow float64) bool {
	room := s.plan.space(c)
	if subgraph, _ := s.search.Network.Locate(c.Edges[0]); !c.IsCycle {
		room = min(room, subgraph.Supply)
	}
	if s.search.hasIntegerEdge(c) {
		room = math.Floor(room)
	}
	path := column.Path{Column: c, Flow: min(flow, room)}
	if path.Flow < wholeTolerance {
		return false
	}
	s.plan.add(path)
	s.fixed = append(s.fixed, path)
	return true
}

func (s *Step) bar(c *column.Column) bool {
	if slices.ContainsFunc(s.barred, sameAs(c)) {
		return false
	}
	s.barred = append(slices.Clip(s.barred), c)
	return true
}

// hold narrows what earlier steps hold a target to, or replaces that if the two conflict. Bounds
// that the network's own imply, or exclude, change nothing.
func (s *Step) hold(t target, lower, upper float64) bool {
	if t.Scale == 0 {
		return false
	}
	a, b := t.inner(lower), t.inner(upper)
	next := interval{min(a, b), max(a, b)}
	if t.grain > 0 {
		next = interval{t.grain * math.Ceil(next.lower/t.grain-inputNoise), t.grain * math.Floor(next.upper/t.grain+inputNoise)}
	}
	before, held := s.held[t.variable()]
	if !held {
		before = t.interval
	}
	if next = next.meet(t.interval); next.meet(before).holdsAny() {
		next = next.meet(before)
	}
	if !next.holdsAny() || next == before {
		return false
	}
	s.held[t.variable()] = next
	return true
}
