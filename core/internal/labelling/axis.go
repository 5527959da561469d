package labelling

import (
	"cmp"
	"slices"
	"sync"

	"scfsolver/core/rules"
)

// axis is a resource along which the rest of a path can be tabulated.
type axis struct {
	// resource is noResource for the axis of a graph that has no better one. It always stands at 0.
	resource int
	limit    int64
	// growth is by sequence.
	growth []rules.Growth
	// above lists the resources that are never less than this one, itself too.
	above []int
	// belowClock tells that it never exceeds the clock.
	belowClock bool
	tilt
	// endCosts has an *endCosts for each endKey that was used.
	endCosts sync.Map
}

// tilt lets a table see the cost of another resource than its axis, such as paid time. Each arc is charged
// a slope for what it gains of that, and the end only for what its cost lies above that line.
type tilt struct {
	// slope is 0 for none.
	slope  float64
	tilted int
	gains  []rules.Growth
}

// mostTilts bounds the resources that axes are tilted by.
const mostTilts = 2

// A tilt may charge up to steepness times the largest cost. One that is steeper lies far below the cost
// nearly everywhere, and would only widen the margin of all tables.
const steepness = 32

// findTilts returns the resources that only grow, and on which the cost of an end depends without jumps.
func (g *Graph) findTilts(growth [][]rules.Growth) (tilts []tilt) {
	var bounder rules.Bounder
	for resource, gains := range growth {
		if resource == g.clock.resource || !g.set.Burdens(resource) ||
			slices.ContainsFunc(g.arcs[g.firstInner:], func(a arc) bool {
				return !gains[a.sequence].Kept || !gains[a.sequence].Exact || a.head == terminal && g.judged[a.sequence] < 0
			}) {
			continue
		}
		slope := 0.0
		for q, judged := range g.judged {
			if judged >= 0 {
				slope = max(slope, bounder.Steepest(g.set, &g.sequences[q], resource))
			}
		}
		if t := (tilt{slope, resource, gains}); slope > 0 && g.mostCharge(t) <= steepness*g.set.LargestCost {
			tilts = append(tilts, t)
		}
	}
	slices.SortStableFunc(tilts, func(a, b tilt) int { return cmp.Compare(g.mostCharge(b), g.mostCharge(a)) })
	return tilts[:min(len(tilts), mostTilts)]
}

func (g *Graph) mostCharge(t tilt) float64 {
	if t.slope == 0 {
		return 0
	}
	return t.slope * float64(g.set.Resources[t.tilted].Limit)
}

// findAxes returns the resources that grow along paths, and of which more can do harm. Their tilted variants follow.
func (g *Graph) findAxes() (axes []*axis) {
	growth := make([][]rules.Growth, len(g.set.Resources))
	for resource := range growth {
		growth[resource] = g.growthOf(resource)
	}
	for resource, own := range growth {
		grows := func(a arc) bool { return own[a.sequence].Kept && own[a.sequence].Offset > 0 }
		if !g.set.Burdens(resource) || !slices.ContainsFunc(g.arcs[g.firstInner:g.firstEnd], grows) {
			continue
		}
		x := &axis{resource: resource, limit: int64(g.set.Resources[resource].Limit), growth: own}
		for other := range growth {
			if other == resource || g.neverLess(growth[other], own) {
				x.above, x.belowClock = append(x.above, other), x.belowClock || other == g.clock.resource
			}
		}
		axes = append(axes, x)
	}
	if axes == nil {
		return []*axis{{resource: noResource, growth: g.growthOf(noResource)}}
	}
	plain := axes
	for _, t := range g.findTilts(growth) {
		for _, x := range plain {
			if x.resource != t.tilted && x.resource != g.clock.resource {
				axes = append(axes, &axis{resource: x.resource, limit: x.limit, growth: x.growth, above: x.above, belowClock: x.belowClock, tilt: t})
			}
		}
	}
	return axes
}

// neverLess tells whether one resource is at least another at every vertex.
func (g *Graph) neverLess(more, less []rules.Growth) bool {
	return !slices.ContainsFunc(g.arcs[:g.firstEnd], func(a arc) bool {
		m, l := more[a.sequence], less[a.sequence]
		return !l.Exact || m.Offset < l.Offset || l.Kept && !m.Kept && a.tail != terminal
	})
}

// grid maps the values of an axis to the cells of a table's row, in fixed point: at a vertex with
// some phase, a value lies in the cell (value*factor + phase) >> pointBits.
//
// For a bound, every gain is rounded down, so grids must be fine. A heuristic rounds to the nearest
// cell, and can be coarse. A clock needs neither: phases that follow the time make every gain whole.
type grid struct {
	factor  int64
	nearest bool
}

const (
	pointBits = 32
	wholeCell = 1 << pointBits
	// mostCells is the length of the longest row.
	mostCells = 1024
	// clockCells suffice for a clock, of which only the limit is rounded.
	clockCells, roughClockCells = 256, 96
)

func newGrid(x *axis, cells int, nearest bool) grid {
	return grid{min(int64(cells-2)*wholeCell/max(x.limit, 1), wholeCell), nearest}
}

// jump is what an arc does to the cell of a label: it leads to the cell offset, plus that at the tail
// if the resource is kept. Otherwise it is open to the first `room` cells at the tail.
type jump struct {
	offset, room uint16
	// charge is the tilt's.
	charge float32
}

const kept = 1<<16 - 1

// scale is an axis with its grid, on the arcs of one priced graph.
type scale struct {
	*axis
	grid
	// slope is the tilt's, times the weight of costs.
	slope float64
	// phase is by vertex, and the jumps by link.
	phase         []uint32
	out, in, ends []jump
	endCosts      *endCosts
}

// cell may lie beyond the limit's.
func (s *scale) cell(value int64, vertex uint32) int64 {
	return (value*s.factor + int64(s.phase[vertex])) >> pointBits
}

// charged returns what the tilt charges for the way up to a state.
func (s *scale) charged(set *rules.Set, state rules.State) float64 {
	if s.slope == 0 {
		return 0
	}
	return s.slope * float64(set.Value(&state, s.tilted))
}

func (s *scale) lay(p *pricedGraph, x *axis, on grid) {
	isClock := x.resource != noResource && x.resource == p.clock.resource
	s.axis, s.grid, s.slope, s.phase = x, on, p.costWeight*x.slope, resize(s.phase, len(p.time))
	bias := int64(0)
	if on.nearest && !isClock {
		bias = wholeCell / 2
	}
	for v, time := range p.time {
		if s.phase[v] = uint32(bias); isClock {
			s.phase[v] = uint32(-time * on.factor)
		}
	}
	// room returns the number of cells at a vertex from which some value can still gain so much.
	room := func(gain int64, vertex uint32) uint16 {
		if gain > x.limit {
			return 0
		}
		return uint16(s.cell(x.limit-gain, vertex) + 1)
	}
	inner := func(a, tail, head uint32) jump {
		g := &x.growth[p.arcs[a].sequence]
		gain := min(g.Offset, x.limit+1)
		var charge float32
		if s.slope != 0 {
			charge = float32(s.slope * float64(x.gains[p.arcs[a].sequence].Offset))
		}
		if !g.Kept {
			return jump{uint16(s.cell(gain, head)), room(g.Guard, tail), charge}
		}
		return jump{uint16((gain*on.factor + bias + int64(s.phase[head]) - int64(s.phase[tail])) >> pointBits), kept, charge}
	}
	s.out, s.in, s.ends = resize(s.out, len(p.out.links)), resize(s.in, len(p.in.links)), resize(s.ends, len(p.ends.links))
	for v := range uint32(len(p.time)) {
		for k := p.out.first[v]; k < p.out.first[v+1]; k++ {
			s.out[k] = inner(p.out.links[k].arc, v, p.out.links[k].vertex)
			s.in[p.twin[k]] = s.out[k]
		}
		for k := p.ends.first[v]; k < p.ends.first[v+1]; k++ {
			s.ends[k] = jump{room: room(x.growth[p.arcs[p.ends.links[k].arc].sequence].Guard, v)}
		}
	}
	s.endCosts = p.endCostsOn(x, on, isClock)
}

func resize[T any](list []T, length int) []T { return slices.Grow(list[:0], length)[:length] }
