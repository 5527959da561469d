// Package ruin is local search for routes: it removes some strings of neighbouring places, puts each
// back where it costs least, and accepts the result as in annealing (Christiaens and Vanden Berghe).
package ruin

import (
	"math"
	"slices"

	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/places"
)

// family has its arcs by the places at their ends. One more number stands for the start and for the end.
type family struct {
	*places.Family
	// arcs is a square table, with the cheapest arc of each pair.
	arcs []arc
	// first and last are the edges at the source and the sink.
	first, last int32
}

type arc struct {
	cost float64
	edge int32
	buckets.Window
}

// mostArcs bounds the tables of all families together.
const mostArcs = 10_000_000

// Applies tells whether each family's paths lead straight from place to place, and may not repeat any.
func Applies(m *places.Model) bool {
	count, families := len(m.Places)+1, 0
	for _, f := range m.Families {
		if !visits(f) {
			continue
		}
		start, end, found := f.Ends()
		seen := make([]bool, count)
		for v := int32(1); found && v < int32(f.Source()); v++ {
			if place := f.Place[v]; v != start && v != end {
				if found = place != buckets.Nowhere && !seen[place]; found {
					seen[place] = true
				}
			}
		}
		if families++; !found {
			return false
		}
	}
	return families > 0 && families*count*count <= mostArcs
}

func visits(f *places.Family) bool {
	return slices.ContainsFunc(f.Place, func(place int32) bool { return place != buckets.Nowhere })
}

func newFamily(f *places.Family, count int) *family {
	own := &family{Family: f}
	if !visits(f) {
		return own
	}
	own.arcs = slices.Repeat([]arc{{cost: math.Inf(1)}}, (count+1)*(count+1))
	for _, a := range f.Arcs {
		from, to := f.From[a.Edge], f.To[a.Edge]
		switch {
		case a.Head == 0:
			own.last = a.Edge
		case a.Tail == int32(f.Source()):
			own.first = a.Edge
		case from != to:
			if at := &own.arcs[int(from+1)*(count+1)+int(to+1)]; f.Weights.Cost[a.Edge] < at.cost {
				*at = arc{f.Weights.Cost[a.Edge], a.Edge, a.Window}
			}
		}
	}
	return own
}

// route is immutable once it is part of an accepted plan.
type route struct {
	family int
	// stops has buckets.Nowhere at both ends. After each, amounts have been used, and room may be at the most.
	stops         []int32
	amounts, room []buckets.Amounts
	// edges lead from the source to the sink. Their cost is in least, and with all that rules add in cost.
	edges       []int32
	least, cost float64
}

func (s *Search) arc(f *family, from, to int32) *arc {
	return &f.arcs[int(from+1)*(len(s.Places)+1)+int(to+1)]
}

// build returns the route of some stops, or nil if it is not legal.
func (s *Search) build(number int, stops []int32) *route {
	f, count := s.families[number], len(stops)
	both := make([]buckets.Amounts, 2*count)
	r := &route{family: number, stops: stops, amounts: both[:count], room: both[count:], edges: append(make([]int32, 0, count+1), f.first)}
	s.work += int64(100 + 12*count)
	for k, to := range stops[1:] {
		a := s.arc(f, stops[k], to)
		if math.IsInf(a.cost, 1) || !r.amounts[k].Within(a.Latest) {
			return nil
		}
		r.amounts[k+1], r.edges, r.least = a.After(r.amounts[k]), append(r.edges, a.edge), r.least+a.cost
	}
	r.room[count-1], r.edges, r.cost = f.Limit, append(r.edges, f.last), r.least
	for k := count - 2; k >= 0; k-- {
		back := s.arc(f, stops[k], stops[k+1]).Mirrored(f.Limit)
		r.room[k] = f.Limit.Minus(back.After(f.Limit.Minus(r.room[k+1])))
	}
	if !f.Exact {
		r.cost, s.work = r.least+f.Surcharge(r.edges), s.work+int64(500+30*count)
	}
	if math.IsInf(r.cost, 1) {
		return nil
	}
	return r
}

// plan is some routes, which visit each place at most once.
type plan struct {
	routes []*route
	// value is their cost with all penalties, and feasible tells that no hard row is violated.
	value    float64
	feasible bool
}

// evaluate charges for hard rows as for soft ones.
func (s *Search) evaluate(routes []*route) plan {
	p := plan{routes: routes, feasible: true}
	clear(s.activities)
	for _, r := range routes {
		p.value += r.cost
		for _, edge := range r.edges {
			rows, weights := s.families[r.family].Weights.Entries(edge)
			for k, row := range rows {
				s.activities[row] += weights[k]
			}
		}
	}
	for k, row := range s.Rows {
		if violation := row.Violation(s.activities[k]); violation > 1e-9 && row.Hard() {
			p.value, p.feasible = p.value+s.penalty*violation, false
		} else if violation > 0 && !row.Hard() {
			p.value += row.Penalty * violation
		}
	}
	s.work += int64(12 * len(s.Rows))
	return p
}
