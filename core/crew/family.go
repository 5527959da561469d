package crew

import (
	"cmp"
	"slices"
	"sort"

	"scfsolver/core/generate"
)

// The resources of a shift, in the generator's order.
const (
	spread = iota
	stretch
)

// minutes is time that counts towards both resources.
func minutes(count int32) generate.Use { return generate.Use{spread: count, stretch: count} }

// shifts is the family of one group's shifts.
type shifts struct {
	*generate.Family
	rules *Rules
	// tasks has the number in the problem of each item.
	tasks []int
}

// station lists the items that leave it and that arrive at it, each in order of time.
type station struct {
	name       string
	departures []generate.Stop
	arrivals   []generate.Stop
}

// newShifts declares the rules to the generator.
func (m *model) newShifts(g int) shifts {
	p, group, rules := m.problem, &m.problem.Groups[g], &m.problem.Rules
	s := shifts{rules: rules, Family: &generate.Family{
		Name:      "group " + group.Name,
		Resources: []generate.Resource{spread: {Name: "max_spread", Limit: rules.MaxSpread}, stretch: {Name: "max_stretch", Limit: rules.MaxStretch}},
	}}
	var stations []*station
	byName := map[string]*station{}
	at := func(name string) *station {
		if byName[name] == nil {
			byName[name] = &station{name: name}
			stations = append(stations, byName[name])
		}
		return byName[name]
	}
	for _, t := range m.byDeparture {
		task, item, label := &p.Tasks[t], int32(len(s.tasks)), m.driveLabel(t)
		if group.canDrive(task) {
			s.Supply++ // in some optimal plan, every shift is the only one on a task that it can drive
		} else if label = m.rideLabel(t); rules.Rides != RideAny {
			continue
		}
		s.tasks = append(s.tasks, t)
		s.Items = append(s.Items, generate.Item{Label: label, Use: minutes(task.Arrival - task.Departure)})
		from, to := at(task.From), at(task.To)
		from.departures = append(from.departures, generate.Stop{Item: item, Time: task.Departure})
		to.arrivals = append(to.arrivals, generate.Stop{Item: item, Time: task.Arrival})
		if task.From == group.Depot {
			s.Starts = append(s.Starts, generate.Terminal{Item: item, Label: m.startLabel(g, task), Use: minutes(rules.SignOn)})
		}
		if task.To == group.Depot {
			s.Ends = append(s.Ends, generate.Terminal{Item: item, Label: m.endLabel(g, task), Use: minutes(rules.SignOff)})
		}
	}
	for _, place := range stations {
		slices.SortStableFunc(place.arrivals, func(a, b generate.Stop) int { return cmp.Compare(a.Time, b.Time) })
		s.connect(p, place, m.breakStations[place.name])
	}
	return s
}

// connect adds the ways from the arrivals at a station to its departures.
func (s *shifts) connect(p *Problem, place *station, allowsBreaks bool) {
	shortestBreak := s.rules.MaxWait + 1
	if allowsBreaks {
		shortestBreak = min(s.rules.MinBreak, shortestBreak)
	}
	// Gaps below this are listed one by one: they depend on the vehicle, or could lead from a task
	// that takes no time back to itself.
	shortestWait := min(max(s.rules.MinTransfer, 1), s.rules.MaxWait+1)
	working := generate.Line{Stops: place.departures, Rate: minutes(1)}
	resting := generate.Line{Stops: place.departures, Rate: generate.Use{spread: 1}, Reset: 1 << stretch}
	for _, arrival := range place.arrivals {
		after := func(gap int32) int32 {
			return int32(sort.Search(len(place.departures), func(k int) bool { return place.departures[k].Time >= arrival.Time+gap }))
		}
		join := func(line *generate.Line, fromGap, belowGap int32) {
			line.Joins = append(line.Joins, generate.Join{Item: arrival.Item, Time: arrival.Time, First: after(fromGap), End: after(belowGap)})
		}
		join(&working, shortestWait, shortestBreak)
		join(&resting, max(shortestWait, shortestBreak), s.rules.MaxWait+1)
		vehicle := p.Tasks[s.tasks[arrival.Item]].Vehicle
		for _, next := range place.departures[after(0):after(shortestWait)] {
			sameVehicle := vehicle != "" && vehicle == p.Tasks[s.tasks[next.Item]].Vehicle
			if next.Item == arrival.Item || !sameVehicle && s.rules.MinTransfer > 0 {
				continue
			}
			gap := next.Time - arrival.Time
			t := generate.Transition{From: arrival.Item, To: next.Item, Use: minutes(gap)}
			if gap >= shortestBreak {
				t.Use[stretch], t.Reset = 0, resting.Reset
			}
			s.Transitions = append(s.Transitions, t)
		}
	}
	s.Lines = append(s.Lines, working, resting)
}
