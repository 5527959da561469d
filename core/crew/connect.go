package crew

import (
	"cmp"
	"slices"
	"sort"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// station lists the visits that leave it and the items that arrive at it.
type station struct {
	name       string
	leaving    []visit
	departures []generate.Stop
	arrivals   []arrival
}

// arrival is an item after which a shift is at a station, free to take another vehicle.
type arrival struct {
	generate.Stop
	// aboard is the visit from which it can stay on its vehicle, and nil after travel.
	aboard *visit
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
		place := byName[task.From]
		place.leaving, place.departures = append(place.leaving, v), append(place.departures, generate.Stop{Item: v.enter, Time: task.Departure})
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
	for k, v := range visits {
		task := &m.Tasks[v.task]
		if place := byName[task.To]; place != nil {
			place.arrivals = append(place.arrivals, arrival{generate.Stop{Item: s.after(v.exit, change, generate.Use{}), Time: task.Arrival}, &visits[k]})
		}
		for _, way := range hops[task.To] {
			place, time := byName[way.To], task.Arrival+way.Minutes
			if place.firstFrom(time) < place.firstFrom(time+s.rules.MaxWait+1) {
				item := s.after(v.exit, way.tariff, s.use(working, task.Arrival, time))
				place.arrivals = append(place.arrivals, arrival{Stop: generate.Stop{Item: item, Time: time}})
			}
		}
	}
	for _, place := range stations {
		slices.SortStableFunc(place.arrivals, func(a, b arrival) int { return cmp.Compare(a.Time, b.Time) })
		for _, waits := range s.waitsAt(place.name) {
			s.connectAt(place, waits)
		}
	}
}

// firstFrom returns the place of the first departure at or after a time.
func (place *station) firstFrom(time int32) int32 {
	return int32(sort.Search(len(place.departures), func(k int) bool { return place.departures[k].Time >= time }))
}

// waits are those from one length up to, but without, another. All are the same activity.
type waits struct {
	from, to int32
	activity activity
}

// waitsAt cuts the lengths of a wait at a station by what the wait is.
func (s *shifts) waitsAt(station string) (all []waits) {
	cuts := []int32{0}
	for _, r := range s.rests {
		cuts = append(cuts, r.length, valueOr(r.Max, s.rules.MaxWait)+1)
	}
	slices.Sort(cuts)
	for _, length := range cuts {
		kind, own := s.rules.kindOf(station, length), working
		for k, r := range s.rests {
			if r.Pause == kind && r.length <= length {
				own = k
			}
		}
		if last := len(all) - 1; length <= s.rules.MaxWait && (last < 0 || all[last].activity != own) {
			if last >= 0 {
				all[last].to = length
			}
			all = append(all, waits{length, s.rules.MaxWait + 1, own})
		}
	}
	return all
}

// connectAt adds the ways from the arrivals at a station to its departures, by some waits.
func (s *shifts) connectAt(place *station, w waits) {
	minTransfer, tasks := s.rules.minTransferAt(place.name), s.model.Tasks
	line := generate.Line{Stops: s.waitEnds(w.activity, place.departures), Step: stepOf(w.activity)}
	line.Use = func(from, until int32) generate.Use { return s.use(w.activity, from, until) }
	// Waits below this are listed one by one: they depend on the vehicle, or could lead from a task that
	// takes no time back to itself. So is every way to stay aboard, where that saves a cost or a piece.
	shortest := min(max(minTransfer, 1, w.from), w.to)
	if w.activity >= 0 && s.takenWhole[w.activity] {
		shortest = w.to
	}
	keepsPiece := s.countsPieces && w.activity == working
	for _, from := range place.arrivals {
		task, changing := s.tasks[from.Item], int32(noItem)
		change := func() int32 {
			if changing == noItem {
				changing = s.waitStart(w.activity, from.Item, from.Time)
			}
			return changing
		}
		first, end := place.firstFrom(from.Time+shortest), place.firstFrom(from.Time+w.to)
		join := func(end int32) {
			if first < end {
				line.Joins = append(line.Joins, generate.Join{Item: change(), Time: from.Time, First: first, End: end})
			}
		}
		inLine, listed := first, first
		if s.rules.ChangeCost > 0 || keepsPiece {
			listed = end
		}
		for k := place.firstFrom(from.Time + w.from); k < listed; k++ {
			next, stop := place.leaving[k], line.Stops[k]
			wait := func(tail, head int32) {
				if tail != noItem && head != noItem {
					s.Transitions = append(s.Transitions, generate.Transition{From: tail, To: head, Step: line.Step, Use: line.Use(from.Time, stop.Time)})
				}
			}
			stays := from.aboard != nil && tasks[task].Vehicle != "" && tasks[task].Vehicle == tasks[next.task].Vehicle
			switch {
			case next.task == task:
			case stays && keepsPiece:
				wait(from.aboard.drive, next.drive)
				wait(from.aboard.drive, next.ride)
				wait(from.aboard.ride, next.enter)
				if s.wantsPieces && k >= inLine {
					join(k)
					first = k + 1
				}
			case stays:
				wait(s.waitStart(w.activity, from.aboard.exit, from.Time), stop.Item)
			case k < inLine && stop.Time-from.Time >= minTransfer:
				wait(change(), stop.Item)
			}
		}
		join(end)
	}
	s.Lines = append(s.Lines, line)
}

// A rest differs from working in its wages and in the average work. Its start and its end each carry
// their own time, as a shift's do.
func (s *shifts) restTariff(a activity, time int32, sign, allowance float64) int32 {
	worked := -sign * float64(time)
	if s.rests[a].Work {
		worked = 0
	}
	return s.model.addTariff(meaning{}, sign*s.surcharge(a, time)+s.rules.MinuteCost*allowance, s.worked(worked))
}

// waitStart returns the item after which a wait begins.
func (s *shifts) waitStart(a activity, item, time int32) int32 {
	if a == working {
		return item
	}
	return s.after(item, s.restTariff(a, time, -1, s.allowances[a]), generate.Use{})
}

// waitEnds returns the stops by which a wait leads to the departures.
func (s *shifts) waitEnds(a activity, departures []generate.Stop) []generate.Stop {
	if a == working {
		return departures
	}
	ends := slices.Clone(departures)
	for k, stop := range departures {
		if tariff := s.restTariff(a, stop.Time, 1, 0); tariff != graph.Neutral {
			ends[k].Item = s.addItem(s.tasks[stop.Item], tariff, generate.Use{})
			s.link(ends[k].Item, stop.Item, generate.Use{})
		}
	}
	return ends
}
