package ruin

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/places"
)

// Search cools down again and again, more slowly each time.
type Search struct {
	*places.Model
	families []*family
	random   *rand.Rand
	// near lists each place's others, by the cost of the arcs between them.
	near [][]int32
	// remote and heavy are each place's cost from the start, and its share of the resources.
	remote, heavy []float64
	// alone has, by family and place, the route of that place alone, once it is built.
	alone [][]*route
	// penalty is for a unit of violation of a hard row.
	penalty float64

	current plan
	// The present cooling has taken step of its steps, from the temperature heat.
	coolings, step, steps int
	heat                  float64

	activities []float64
	// routeOf is each place's, or -1.
	routeOf []int
	// stamp counts all steps.
	stamp, work int64
}

const (
	// A step removes meanRemoved places on average, in strings of up to longestString.
	meanRemoved, longestString = 10, 10
	// blink is the chance that a position is overlooked.
	blink = 0.01
	// The first cooling has firstSteps for each place. Each round of them takes coolingGrowth times the last, up to mostSteps.
	firstSteps, coolingGrowth, mostSteps, coolingsPerRound = 20, 1.5, 5000, 6
	// The temperature begins at firstHeat times the mean cost of an edge, and falls to coldest of that.
	firstHeat, hintHeat, coldest = 1.0, 0.1, 0.01
	// mostNear are kept for each place.
	mostNear = 100
)

// New needs a model where it Applies.
func New(m *places.Model, seed uint64) *Search {
	count := len(m.Places)
	s := &Search{Model: m, random: rand.New(rand.NewPCG(seed, 18)), activities: make([]float64, len(m.Rows)), routeOf: make([]int, count)}
	s.remote, s.heavy = make([]float64, count), make([]float64, count)
	for _, f := range m.Families {
		s.families, s.alone = append(s.families, newFamily(f, count)), append(s.alone, make([]*route, count))
		for _, a := range f.Arcs {
			if s.penalty = max(s.penalty, 3*math.Abs(f.Weights.Cost[a.Edge])); f.From[a.Edge] == buckets.Nowhere && f.To[a.Edge] != buckets.Nowhere {
				s.remote[f.To[a.Edge]], s.heavy[f.To[a.Edge]] = f.Weights.Cost[a.Edge], 0
				for lane, limit := range f.Limit {
					s.heavy[f.To[a.Edge]] += float64(a.Gain[lane]) / float64(max(limit, 1))
				}
			}
		}
	}
	s.penalty = cmp.Or(s.penalty, 1)
	for place := range int32(count) {
		s.near = append(s.near, s.nearest(place))
	}
	s.current = s.evaluate(nil)
	return s
}

// nearest begins with the place itself. Places without an arc between them come last.
func (s *Search) nearest(place int32) []int32 {
	others, distance := make([]int32, len(s.Places)), slices.Repeat([]float64{math.Inf(1)}, len(s.Places))
	for other := range int32(len(others)) {
		others[other] = other
		for _, f := range s.families {
			if f.arcs != nil {
				distance[other] = min(distance[other], s.arc(f, place, other).cost, s.arc(f, other, place).cost)
			}
		}
	}
	distance[place] = math.Inf(-1)
	s.random.Shuffle(len(others), func(a, b int) { others[a], others[b] = others[b], others[a] })
	slices.SortStableFunc(others, func(a, b int32) int { return cmp.Compare(distance[a], distance[b]) })
	return slices.Clone(others[:min(len(others), mostNear)])
}

// Run searches for about some work, and returns that. It may go on from the best solution so far, or from the
// routes of a hint. It returns the best that it has found below that one's objective, or nil.
func (s *Search) Run(ctx context.Context, work int64, best []column.Path, objective float64, hint []column.Path) (better []column.Path, spent int64) {
	var found *plan
	for s.work = 0; s.work < work && ctx.Err() == nil; s.step++ {
		if s.step >= s.steps {
			s.reheat(best, found, hint)
		}
		s.stamp++
		next := s.evaluate(s.recreate(s.ruin()))
		temperature := s.heat * math.Pow(coldest, float64(s.step)/float64(s.steps))
		if next.value < s.current.value-temperature*math.Log(s.random.Float64()) {
			s.current = next
		}
		if next.feasible && next.value < objective-1e-10*math.Abs(next.value) {
			found, objective = &next, next.value
		}
	}
	if found != nil {
		better = []column.Path{}
		for _, r := range found.routes {
			better = append(better, column.Path{Column: s.Column(r.family, s.edges(r)), Flow: 1})
		}
	}
	return better, s.work
}

// reheat begins a cooling: in turn from where the last one ended and, less hot, from the hint and from the best solution.
func (s *Search) reheat(best []column.Path, found *plan, hint []column.Path) {
	if s.coolings > 0 && !s.current.feasible {
		s.penalty *= 2
	}
	heat, turn, length := firstHeat, s.coolings%coolingsPerRound, math.Pow(coolingGrowth, float64(s.coolings/coolingsPerRound))
	switch s.stamp++; {
	case turn == 0:
	case turn < coolingsPerRound-1 && hint != nil:
		s.current.routes, heat, length = s.routesOf(hint), hintHeat, length/coolingsPerRound
	case found != nil:
		s.current, heat, length = *found, heat/3, length/2
	case best != nil:
		s.current.routes, heat, length = s.routesOf(best), heat/3, length/2
	}
	s.current.routes = s.recreate(slices.Clone(s.current.routes))
	s.current = s.evaluate(s.current.routes)
	cost, edges := 0.0, 1
	for _, r := range s.current.routes {
		cost, edges = cost+math.Abs(r.cost), edges+len(r.stops)-1
	}
	s.step, s.steps = 0, len(s.Places)*int(min(firstSteps*length, mostSteps))
	s.heat, s.coolings = heat*cost/float64(edges), s.coolings+1
}

// routesOf leaves out the visits that repeat a place, and the routes that lose more than a few by that.
func (s *Search) routesOf(paths []column.Path) (routes []*route) {
	seen := make([]bool, len(s.Places))
	for _, path := range paths {
		number, edges := s.Locate(path.Column)
		stops := []int32{buckets.Nowhere}
		for _, edge := range edges {
			if place := s.Families[number].To[edge]; place != buckets.Nowhere && !seen[place] && !slices.Contains(stops, place) {
				stops = append(stops, place)
			}
		}
		if len(stops) > 1 && 4*len(stops) > 3*(len(edges)-2) {
			if r := s.build(number, append(stops, buckets.Nowhere)); r != nil {
				routes = append(routes, r)
				for _, place := range stops[1:] {
					seen[place] = true
				}
			}
		}
	}
	return routes
}

func (s *Search) locate(routes []*route) {
	for place := range s.routeOf {
		s.routeOf[place] = -1
	}
	for k, r := range routes {
		for _, place := range r.stops[1 : len(r.stops)-1] {
			s.routeOf[place] = k
		}
	}
	s.work += int64(3 * len(s.routeOf))
}

// ruin returns the current routes without a string in each of some that pass near a random place.
func (s *Search) ruin() []*route {
	routes := slices.Clone(s.current.routes)
	s.locate(routes)
	longest := min(longestString, float64(len(s.Places))/float64(max(len(routes), 1)))
	left := int(1 + s.random.Float64()*(4*meanRemoved/(1+longest)-1))
	for _, place := range s.near[s.random.IntN(len(s.near))] {
		if k := s.routeOf[place]; k >= 0 && routes[k] == s.current.routes[k] {
			routes[k] = s.withoutString(routes[k], place, longest)
			if left--; left == 0 {
				break
			}
		}
	}
	return slices.DeleteFunc(routes, func(r *route) bool { return r == nil })
}

// withoutString spares a part of the string half of the time. It returns nil if no legal route is left.
func (s *Search) withoutString(r *route, place int32, longest float64) *route {
	count, at, spared := len(r.stops)-2, slices.Index(r.stops, place), 0
	length := min(int(1+s.random.Float64()*min(float64(count), longest)), count)
	if length == count {
		return nil
	}
	if length > 1 && s.random.IntN(2) == 0 {
		spared = 1 + s.random.IntN(count-length)
	}
	least, most := max(at-length-spared+1, 1), min(at, count+1-length-spared)
	first := least + s.random.IntN(most-least+1)
	gap := first + s.random.IntN(length)
	return s.build(r.family, r.stops[:first], r.stops[gap:gap+spared], r.stops[first+length+spared:])
}
