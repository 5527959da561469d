package crew

import (
	"cmp"
	"slices"
	"sort"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// station lists the items that leave it and that arrive at it.
type station struct {
	name       string
	departures []generate.Stop
	arrivals   []arrival
}

// arrival is an item after which a shift is at a station, free to take another vehicle.
type arrival struct {
	generate.Stop
	// aboard is the item from which it can stay on its vehicle, or -1 after travel.
	aboard int32
}

// connect adds the ways from each visit to the next. They are in order of departure.
func (s *shifts) connect(visits []visit) {
	m := s.model
	var stations []*station
	byName := map[string]*station{}
	for _, v := range visits {
		task := &m.Tasks[v.task]
		if byName[task.From] == nil {
			byName[task.From] = &station{name: task.From}
			stations = append(stations, byName[task.From])
		}
		byName[task.From].departures = append(byName[task.From].departures, generate.Stop{Item: v.enter, Time: task.Departure})
	}
	type hop struct {
		*Travel
		tariff int32
	}
	hops, change := map[string][]hop{}, m.addTariff(meaning{}, s.rules.ChangeCost)
	for k, way := range m.Travel {
		if byName[way.To] != nil {
			hops[way.From] = append(hops[way.From], hop{&m.Travel[k], m.addTariff(meaning{}, way.Cost+s.rules.ChangeCost)})
		}
	}
	for _, v := range visits {
		task := &m.Tasks[v.task]
		if place := byName[task.To]; place != nil {
			place.arrivals = append(place.arrivals, arrival{generate.Stop{Item: s.after(v.exit, change, generate.Use{}), Time: task.Arrival}, v.exit})
		}
		for _, way := range hops[task.To] {
			place, time := byName[way.To], task.Arrival+way.Minutes
			if place.firstFrom(time) < place.firstFrom(time+s.rules.MaxWait+1) {
				place.arrivals = append(place.arrivals, arrival{generate.Stop{Item: s.after(v.exit, way.tariff, working(way.Minutes)), Time: time}, -1})
			}
		}
	}
	for _, place := range stations {
		slices.SortStableFunc(place.arrivals, func(a, b arrival) int { return cmp.Compare(a.Time, b.Time) })
		s.connectAt(place)
	}
}

// firstFrom returns the place of the first departure at or after a time.
func (place *station) firstFrom(time int32) int32 {
	return int32(sort.Search(len(place.departures), func(k int) bool { return place.departures[k].Time >= time }))
}

// connectAt adds the ways from the arrivals at a station to its departures.
func (s *shifts) connectAt(place *station) {
	rules, minTransfer := s.rules, s.rules.minTransferAt(place.name)
	tooLong := rules.MaxWait + 1
	shortestBreak := tooLong
	if rules.breaksAt[place.name] {
		shortestBreak = min(rules.MinBreak, tooLong)
	}
	// Gaps below this are listed one by one: they depend on the vehicle, or could lead from a task
	// that takes no time back to itself. Where changing costs, so is every way to stay aboard.
	shortestWait := min(max(minTransfer, 1), tooLong)
	listedBelow := shortestWait
	if rules.ChangeCost > 0 {
		listedBelow = tooLong
	}
	waits := generate.Line{Stops: place.departures, Rate: working(1)}
	breaks := generate.Line{Stops: place.departures, Step: takeBreak, Rate: resting(1)}
	if shortestBreak < tooLong {
		breaks.Stops = s.breakEnds(place.departures)
	}
	for _, from := range place.arrivals {
		after := func(gap int32) int32 { return place.firstFrom(from.Time + gap) }
		waits.Joins = append(waits.Joins, generate.Join{Item: from.Item, Time: from.Time, First: after(shortestWait), End: after(shortestBreak)})
		if first, end := after(max(shortestWait, shortestBreak)), after(tooLong); first < end {
			breaks.Joins = append(breaks.Joins, generate.Join{Item: s.breakStart(from.Item, from.Time), Time: from.Time, First: first, End: end})
		}
		task := s.tasks[from.Item]
		vehicle := s.model.Tasks[task].Vehicle
		for k := after(0); k < after(listedBelow); k++ {
			next := place.departures[k]
			t, gap := generate.Transition{From: from.Item, To: next.Item}, next.Time-from.Time
			switch {
			case s.tasks[next.Item] == task:
				continue
			case from.aboard >= 0 && vehicle != "" && vehicle == s.model.Tasks[s.tasks[next.Item]].Vehicle:
				t.From = from.aboard
			case gap < minTransfer || gap >= shortestWait:
				continue
			}
			if t.Use = working(gap); gap >= shortestBreak {
				t = generate.Transition{From: s.breakStart(t.From, from.Time), To: breaks.Stops[k].Item, Step: takeBreak, Use: resting(gap)}
			}
			s.Transitions = append(s.Transitions, t)
		}
	}
	s.Lines = append(s.Lines, waits, breaks)
}

// breakStart returns the item after which a break begins. For the average work, its start ends work
// and its end begins work again.
func (s *shifts) breakStart(item, time int32) int32 {
	return s.after(item, s.model.addTariff(meaning{}, 0, s.worked(float64(time))), generate.Use{})
}

// breakEnds returns the stops by which a break leads to the departures.
func (s *shifts) breakEnds(departures []generate.Stop) []generate.Stop {
	ends := slices.Clone(departures)
	for k, stop := range departures {
		if tariff := s.model.addTariff(meaning{}, 0, s.worked(-float64(stop.Time))); tariff != graph.Neutral {
			ends[k].Item = s.addItem(s.tasks[stop.Item], tariff, generate.Use{})
			s.link(ends[k].Item, stop.Item)
		}
	}
	return ends
}
