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
	// out has the same arcs' costs, and in has those with the ends swapped, so that those at one place lie together.
	out, in []float64
	// least is what a visit to each place adds to each resource that never falls.
	least []buckets.Amounts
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
	own.least = slices.Repeat([]buckets.Amounts{f.Limit}, count)
	for k, a := range own.arcs {
		own.out, own.in = append(own.out, a.cost), append(own.in, own.arcs[k%(count+1)*(count+1)+k/(count+1)].cost)
	}
	for lane := range f.Limit {
		falls := slices.ContainsFunc(f.Arcs, func(a buckets.Arc) bool { return a.Gain[lane] < 0 })
		for _, a := range f.Arcs {
			if to := f.To[a.Edge]; to != buckets.Nowhere {
				if own.least[to][lane] = min(own.least[to][lane], a.Gain[lane]); falls {
					own.least[to][lane] = 0
				}
			}
		}
	}
	return own
}

// route may be changed only during the step that made it.
type route struct {
	family int
	made   int64
	// stops has buckets.Nowhere at both ends, and a leg follows each but the last.
	stops []int32
	legs  []leg
	// left is what further visits can still add.
	left buckets.Amounts
	// least is the cost of its edges, and cost has all that the rules add too.
	least, cost float64
}

// leg is an arc, with the amounts before it, and the most that they may be after it.
type leg struct {
	cost          float64
	edge          int32
	amounts, room buckets.Amounts
}

func (s *Search) arc(f *family, from, to int32) *arc {
	return &f.arcs[int(from+1)*(len(s.Places)+1)+int(to+1)]
}

// edges lead from the source to the sink.
func (s *Search) edges(r *route) []int32 {
	edges := append(make([]int32, 0, len(r.legs)+2), s.families[r.family].first)
	for _, l := range r.legs {
		edges = append(edges, l.edge)
	}
	return append(edges, s.families[r.family].last)
}

// build returns the route of some stops, or nil if it is not legal.
func (s *Search) build(family int, stops ...[]int32) *route {
	count := spareStops
	for _, part := range stops {
		count += len(part)
	}
	r := &route{family: family, made: s.stamp, stops: make([]int32, 0, count), legs: make([]leg, 0, count)}
	for _, part := range stops {
		r.stops = append(r.stops, part...)
	}
	if s.work += 200; !s.measure(r) {
		return nil
	}
	return r
}

const spareStops = 4

// measure works out all else from a route's stops, and tells whether it is legal.
func (s *Search) measure(r *route) bool {
	f, amounts := s.families[r.family], buckets.Amounts{}
	r.legs, r.left, r.least = r.legs[:0], f.Limit, 0
	s.work += int64(10 * len(r.stops))
	for k, to := range r.stops[1:] {
		a := s.arc(f, r.stops[k], to)
		if math.IsInf(a.cost, 1) || !amounts.Within(a.Latest) {
			return false
		}
		r.legs, r.least = append(r.legs, leg{cost: a.cost, edge: a.edge, amounts: amounts}), r.least+a.cost
		if amounts = a.After(amounts); to != buckets.Nowhere {
			r.left = r.left.Minus(f.least[to])
		}
	}
	for k, room := len(r.legs)-1, f.Limit; k >= 0; k-- {
		r.legs[k].room, room = room, s.arc(f, r.stops[k], r.stops[k+1]).Before(room)
	}
	if r.cost = r.least; !f.Exact {
		r.cost, s.work = r.least+f.Surcharge(s.edges(r)), s.work+int64(500+30*len(r.stops))
	}
	return !math.IsInf(r.cost, 1)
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
		f := s.families[r.family]
		s.count(f, f.first)
		s.count(f, f.last)
		for k := range r.legs {
			s.count(f, r.legs[k].edge)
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

func (s *Search) count(f *family, edge int32) {
	rows, weights := f.Weights.Entries(edge)
	for k, row := range rows {
		s.activities[row] += weights[k]
	}
}
