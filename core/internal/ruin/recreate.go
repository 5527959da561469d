package ruin

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/internal/buckets"
)

// The chance that the first place begins a route of its own, and the same while a hard row is violated.
const opening, openingInNeed = 0.03, 0.3

// recreate puts the places that no route visits where they cost least, if that is less than going without them.
func (s *Search) recreate(routes []*route) []*route {
	var absent []int32
	s.locate(routes)
	for place, k := range s.routeOf {
		if k < 0 && (s.Row(int32(place)).Upper >= 1 || !s.Row(int32(place)).Hard()) {
			absent = append(absent, int32(place))
		}
	}
	s.order(absent)
	counts, chance := make([]float64, len(s.families)), opening
	for _, r := range routes {
		counts[r.family]++
	}
	if !s.current.feasible {
		chance = openingInNeed
	}
	for k, place := range absent {
		best := insertion{at: -1, cost: s.worth(place)}
		for _, number := range s.random.Perm(len(s.families)) {
			if f := s.families[number]; f.arcs != nil && counts[number]+1 <= f.Supply {
				s.tryAlone(number, place, &best)
			}
		}
		if best.route == nil || k > 0 || s.random.Float64() > chance {
			for at, r := range routes {
				s.tryWithin(r, at, place, &best)
			}
		}
		if best.route == nil && best.at >= 0 {
			best.route = s.inserted(routes[best.at], best.position, place)
		}
		if best.route != nil && best.at >= 0 {
			routes[best.at] = best.route
		} else if best.route != nil {
			routes = append(routes, best.route)
			counts[best.route.family]++
		}
	}
	return routes
}

// worth is the most that a visit may cost. It is sometimes more than the visit saves, as several together may pay.
func (s *Search) worth(place int32) float64 {
	row := s.Row(place)
	if s.Needed(place) || s.random.IntN(meanRemoved) == 0 {
		return math.Inf(1)
	} else if row.Hard() {
		return 0
	}
	return row.Penalty * (row.Violation(0) - row.Violation(1))
}

func (s *Search) order(places []int32) {
	s.random.Shuffle(len(places), func(a, b int) { places[a], places[b] = places[b], places[a] })
	switch rule := s.random.IntN(11); {
	case rule < 4:
		slices.SortStableFunc(places, func(a, b int32) int { return cmp.Compare(s.heavy[b], s.heavy[a]) })
	case rule < 6:
		slices.SortStableFunc(places, func(a, b int32) int { return cmp.Compare(s.remote[b], s.remote[a]) })
	case rule < 7:
		slices.SortStableFunc(places, func(a, b int32) int { return cmp.Compare(s.remote[a], s.remote[b]) })
	}
}

// insertion is a position in route number at, or a new route if that is -1. Its route may be yet to build.
type insertion struct {
	at, position int
	cost         float64
	route        *route
}

func (s *Search) tryAlone(family int, place int32, best *insertion) {
	if s.alone[family][place] == nil {
		s.alone[family][place] = cmp.Or(s.build(family, []int32{buckets.Nowhere, place, buckets.Nowhere}), &route{cost: math.Inf(1)})
		s.alone[family][place].made = -1
	}
	if r := s.alone[family][place]; r.cost < best.cost {
		*best = insertion{at: -1, cost: r.cost, route: r}
	}
}

func (s *Search) tryWithin(r *route, at int, place int32, best *insertion) {
	f, width := s.families[r.family], len(s.Places)+1
	if s.work += 3; !f.least[place].Within(r.left) {
		return
	}
	into, outOf, spare := f.in[int(place+1)*width:][:width], f.out[int(place+1)*width:][:width], r.least-r.cost
	s.work += int64(3 * len(r.legs))
	for k := range r.legs {
		l := &r.legs[k]
		cost := into[r.stops[k]+1] + outOf[r.stops[k+1]+1] - l.cost + spare
		if !(cost < best.cost) {
			continue
		}
		in, out := s.arc(f, r.stops[k], place), s.arc(f, place, r.stops[k+1])
		if s.work += 8; !l.amounts.Within(in.Latest) {
			continue
		}
		if there := in.After(l.amounts); !there.Within(out.Latest) || !out.After(there).Within(l.room) || s.random.Float64() < blink {
			continue
		}
		if f.Exact {
			*best = insertion{at, k + 1, cost, nil}
		} else if longer := s.with(r, k+1, place); longer != nil && longer.cost-r.cost < best.cost {
			*best = insertion{at, k + 1, longer.cost - r.cost, longer}
		}
	}
}

func (s *Search) with(r *route, position int, place int32) *route {
	return s.build(r.family, r.stops[:position], []int32{place}, r.stops[position:])
}

// inserted is with for a legal insertion, in place where that is allowed.
func (s *Search) inserted(r *route, position int, place int32) *route {
	if r.made != s.stamp {
		return s.with(r, position, place)
	}
	r.stops = slices.Insert(r.stops, position, place)
	s.measure(r)
	return r
}
