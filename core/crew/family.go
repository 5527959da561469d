package crew

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// shifts is the family of one group's shifts that start in a range of times. Its items are tasks in a
// role, and the places between them where a cost or a weight arises.
type shifts struct {
	*generate.Family
	resources
	model *model
	rules *agreement
	group int
	// No shift starts before earliest or after latest, lasts more than longest, or has more than mostLegs tasks.
	earliest, latest, longest, mostLegs float64
	// tasks has the number in the problem of the task that each item is, or belongs to.
	tasks []int

	// The rest is what compile finds.
	endings []ending
	wages   []wage
	// allowances has the paid minutes for each rest of a class.
	allowances []float64
	// takenWhole marks the classes of rests whose step must know all their minutes, and so cannot use a line.
	takenWhole []bool
	// endsFrom has the times at which a condition on the end changes. With needsEnd, every minute counts.
	endsFrom []int32
	needsEnd bool
	// wantsPieces tells that more pieces can be better, so that none may be counted that is not there.
	countsPieces, wantsPieces bool
}

// visit is a task that the group can drive or ride, with the items by which a shift enters and leaves it.
type visit struct {
	task        int
	enter, exit int32
	// drive and ride are the items of the roles, or noItem.
	drive, ride int32
}

const noItem = -1

// Every shift starts from firstStart to lastStart.
const firstStart, lastStart = -2 * MaxMinutes, MaxMinutes

// startRanges cuts time where a condition on the start changes. Each range gets a family, in which
// those conditions are constants. It returns the first minute of each, and one beyond the last.
func (m *model) startRanges(a *agreement) []float64 {
	cuts := []float64{firstStart, lastStart + 1}
	for _, c := range a.conditions(m.Shares) {
		for _, cut := range []float64{c.low, c.high + 1} {
			if c.of == Start && cut > firstStart && cut <= lastStart {
				cuts = append(cuts, cut)
			}
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}

// newShifts declares the rules to the generator.
func (m *model) newShifts(g int, earliest, latest float64) (*shifts, error) {
	a := m.agreements[g]
	s := &shifts{
		Family: &generate.Family{Name: "group " + a.Name}, resources: resources{byKey: map[string]*counter{}},
		model: m, rules: a, group: g, earliest: earliest, latest: latest, longest: float64(a.MaxSpread), mostLegs: m.mostLegs(a),
	}
	if earliest > firstStart {
		s.Name += fmt.Sprint(" from ", clock(int32(earliest)))
	}
	if err := s.compile(); err != nil {
		return nil, err
	}
	var visits []visit
	for _, t := range m.byDeparture {
		if departure := float64(m.Tasks[t].Departure); departure < earliest || departure > latest+s.longest {
			continue
		}
		if v, possible := s.addVisit(t); possible {
			visits = append(visits, v)
			s.addTerminals(v)
		}
	}
	s.connect(visits)
	// In some optimal plan, each shift is needed by a task, by min_shifts, by a share, or to bring the average down.
	s.Supply = m.supplyForShares(s.Supply + float64(orZero(a.MinShifts)))
	if average := a.MaxAverageWork; average != nil {
		leastGain := *average - (math.Ceil(*average) - 1)
		s.Supply += math.Ceil((s.Supply + float64(len(m.locked))) * float64(a.MaxSpread) / leastGain)
	}
	return s, nil
}

// mostLegs returns how many of the shortest tasks fit a shift.
func (m *model) mostLegs(a *agreement) (legs float64) {
	left := a.MaxSpread
	for _, minutes := range m.lengths {
		if left -= minutes; left < 0 {
			break
		}
		legs++
	}
	return legs
}

func (s *shifts) addItem(task int, tariff int32, use generate.Use) int32 {
	s.tasks, s.Items = append(s.tasks, task), append(s.Items, generate.Item{Tariff: tariff, Use: use})
	return int32(len(s.Items) - 1)
}

func (s *shifts) link(from, to int32, use generate.Use) {
	s.Transitions = append(s.Transitions, generate.Transition{From: from, To: to, Use: use})
}

// after returns an item that follows another and has a tariff, or the item itself if that adds nothing.
func (s *shifts) after(item, tariff int32, use generate.Use) int32 {
	if tariff == graph.Neutral && use == (generate.Use{}) {
		return item
	}
	next := s.addItem(s.tasks[item], tariff, use)
	s.link(item, next, generate.Use{})
	return next
}

func (s *shifts) addVisit(t int) (v visit, possible bool) {
	m, task := s.model, &s.model.Tasks[t]
	v, qualified := visit{task: t, drive: noItem, ride: noItem}, s.rules.canDrive(task)
	mayRide := !m.unrideable[task.Name] && (s.rules.Rides == RideAny || s.rules.Rides == RideQualified && qualified)
	riding := s.use(working, task.Departure, task.Arrival)
	if qualified && m.lacking[t] > 0 {
		use, premium := s.use(driving, task.Departure, task.Arrival), s.surcharge(driving, task.Arrival)-s.surcharge(driving, task.Departure)
		s.Supply += m.lacking[t]
		v.drive = s.addItem(t, m.tariffOf(t, drives, m.fare(t)+premium), use)
		mayRide = mayRide && (!m.covered[t] || use != riding || premium != 0) // or else it rides as a surplus driver
	}
	if mayRide {
		v.ride = s.addItem(t, m.tariffOf(t, rides, s.rules.RideCost*float64(task.Arrival-task.Departure)), riding)
	}
	v.enter, v.exit = max(v.drive, v.ride), max(v.drive, v.ride)
	if v.drive == noItem || v.ride == noItem && !s.countsPieces {
		return v, v.enter != noItem
	}
	v.enter, v.exit = s.addItem(t, graph.Neutral, generate.Use{}), s.addItem(t, graph.Neutral, generate.Use{})
	for _, item := range []int32{v.drive, v.ride} {
		var use generate.Use
		if item == v.drive && s.countsPieces {
			use[pieceDatum] = 1
		}
		if item != noItem {
			s.link(v.enter, item, use)
			s.link(item, v.exit, generate.Use{})
		}
	}
	return v, true
}

// worked is a weight in the row of the group's average work.
func (s *shifts) worked(minutes float64) graph.Entry {
	return graph.Entry{Row: s.model.workRow[s.group], Weight: minutes}
}

// addTerminals lets shifts start and end with a task. The spread is the end less the start, so each
// of the two carries its own time, in the cost and in the average work.
func (s *shifts) addTerminals(v visit) {
	m, rules, task := s.model, s.rules, &s.model.Tasks[v.task]
	if way := m.way(rules.Depot, task.From); way != nil {
		if start := task.Departure - way.Minutes - rules.SignOn; float64(start) >= s.earliest && float64(start) <= s.latest {
			tariff := m.addTariff(meaning{starts, int32(s.group)}, rules.ShiftCost+way.Cost-s.earned(working, start),
				append(m.counted(s.group), s.worked(-float64(start)-orZero(rules.MaxAverageWork)))...)
			s.Starts = append(s.Starts, generate.Terminal{Item: v.enter, Tariff: tariff, Use: s.use(working, start, task.Departure)})
		}
	}
	if way := m.way(task.To, rules.Depot); way != nil {
		end := task.Arrival + way.Minutes + rules.SignOff
		use := s.use(working, task.Arrival, end)
		use[paddingDatum], use[endDatum] = s.nightPadding(end), s.endOf(end)
		for _, ending := range s.endings {
			tariff := m.addTariff(meaning{}, way.Cost+s.earned(working, end), append([]graph.Entry{s.worked(float64(end))}, ending.weights...)...)
			s.Ends = append(s.Ends, generate.Terminal{Item: v.exit, Tariff: tariff, Step: ending.step, Use: use})
		}
	}
}
