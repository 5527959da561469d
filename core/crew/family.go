package crew

import (
	"math"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// shifts is the family of one group's shifts. Its items are tasks in a role, and the places between
// them where a cost or a weight arises.
type shifts struct {
	*generate.Family
	model *model
	rules *agreement
	group int
	// tasks has the number in the problem of the task that each item is, or belongs to.
	tasks []int
}

// visit is a task that the group can drive or ride, with the items by which a shift enters and leaves it.
type visit struct {
	task        int
	enter, exit int32
}

// newShifts declares the rules to the generator.
func (m *model) newShifts(g int) *shifts {
	s := &shifts{Family: &generate.Family{Name: "group " + m.Groups[g].Name}, model: m, rules: m.agreements[g], group: g}
	s.declareRules()
	var visits []visit
	for _, t := range m.byDeparture {
		if v, possible := s.addVisit(t); possible {
			visits = append(visits, v)
			s.addTerminals(v)
		}
	}
	s.connect(visits)
	// In some optimal plan, each shift is needed by a task, by min_shifts, or to bring the average down.
	s.Supply += float64(orZero(s.rules.MinShifts))
	if average := s.rules.MaxAverageWork; average != nil {
		leastGain := *average - (math.Ceil(*average) - 1)
		s.Supply += math.Ceil((s.Supply + float64(len(m.locked))) * float64(s.rules.MaxSpread) / leastGain)
	}
	return s
}

func (s *shifts) addItem(task int, tariff int32, use generate.Use) int32 {
	s.tasks, s.Items = append(s.tasks, task), append(s.Items, generate.Item{Tariff: tariff, Use: use})
	return int32(len(s.Items) - 1)
}

func (s *shifts) link(from, to int32) {
	s.Transitions = append(s.Transitions, generate.Transition{From: from, To: to})
}

// after returns an item that follows another and has a tariff, or the item itself if that adds nothing.
func (s *shifts) after(item, tariff int32, use generate.Use) int32 {
	if tariff == graph.Neutral && use == (generate.Use{}) {
		return item
	}
	next := s.addItem(s.tasks[item], tariff, use)
	s.link(item, next)
	return next
}

func (s *shifts) addVisit(t int) (v visit, possible bool) {
	m, task := s.model, &s.model.Tasks[t]
	minutes, qualified := task.Arrival-task.Departure, s.rules.canDrive(task)
	mayRide := !m.unrideable[task.Name] && (s.rules.Rides == RideAny || s.rules.Rides == RideQualified && qualified)
	var roles []int32
	if qualified && m.lacking[t] > 0 {
		s.Supply += m.lacking[t]
		roles = append(roles, s.addItem(t, m.tariffOf(t, drives, m.fare(t)), s.rules.driving(minutes)))
		mayRide = mayRide && (!m.covered[t] || s.rules.limitsDriving()) // or else it rides as a surplus driver
	}
	if mayRide {
		roles = append(roles, s.addItem(t, m.tariffOf(t, rides, s.rules.RideCost*float64(minutes)), working(minutes)))
	}
	switch len(roles) {
	case 0:
		return v, false
	case 1:
		return visit{t, roles[0], roles[0]}, true
	}
	v = visit{t, s.addItem(t, graph.Neutral, generate.Use{}), s.addItem(t, graph.Neutral, generate.Use{})}
	for _, item := range roles {
		s.link(v.enter, item)
		s.link(item, v.exit)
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
	minuteCost := rules.MinuteCost
	if !rules.paysSpread() {
		minuteCost = 0
	}
	if way := m.way(rules.Depot, task.From); way != nil {
		start := float64(task.Departure - way.Minutes - rules.SignOn)
		tariff := m.addTariff(meaning{starts, int32(s.group)}, rules.ShiftCost+way.Cost-minuteCost*start,
			graph.Entry{Row: int32(len(m.network.Rows) - 1), Weight: 1}, graph.Entry{Row: m.countRow[s.group], Weight: 1},
			s.worked(-start-orZero(rules.MaxAverageWork)))
		s.Starts = append(s.Starts, generate.Terminal{Item: v.enter, Tariff: tariff, Use: working(way.Minutes + rules.SignOn)})
	}
	if way := m.way(task.To, rules.Depot); way != nil {
		end, use := task.Arrival+way.Minutes+rules.SignOff, working(way.Minutes+rules.SignOff)
		use[paddingMinutes] = rules.nightPadding(end)
		tariff := m.addTariff(meaning{}, way.Cost+minuteCost*float64(end), s.worked(float64(end)))
		s.Ends = append(s.Ends, generate.Terminal{Item: v.exit, Tariff: tariff, Step: signOff, Use: use})
	}
}
