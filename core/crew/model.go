package crew

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/column"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// model is a problem as a network, less its locked shifts. Its rows are the tasks, then the limits
// of groups, the shares, the old shifts that are worth keeping, and last the number of shifts.
//
// Covering is far easier than partitioning. So where a surplus driver can always become a passenger,
// a task's row only asks for enough drivers. Everyone aboard is then charged for a ride, and the
// network's offset takes that back from those who drive.
type model struct {
	*directory
	network     *graph.Network
	byDeparture []int
	// lengths has the tasks' minutes, from the least.
	lengths []int32
	groups  []*shifts
	locked  []Shift
	// lacking has the drivers that each task needs beyond the locked shifts.
	lacking []float64
	// covered marks the tasks whose rows allow surplus drivers, at rideCost a minute.
	covered  []bool
	rideCost float64
	// Per group, the rows of its number of shifts and of its average work, or noRow.
	countRow, workRow []int32
	quotaRow          []int32
	earlier
	// meanings is by tariff.
	meanings    []meaning
	taskTariffs map[taskTariff]int32
	// shortfalls is the subgraph of the tasks that go without a driver, if any may.
	shortfalls *graph.Subgraph
	impossible []Uncovered
	// traceElsewhere is trace on the subgraphs that a cluster holds.
	traceElsewhere func([]column.Route) ([][]int64, error)
}

// meaning says what a tariff stands for, and of which task or group.
type meaning struct {
	role  role
	index int32
}

type role uint8

const (
	other role = iota
	drives
	rides
	starts
	leavesOut
	keeps
)

type taskTariff struct {
	meaning
	cost float64
}

const noRow = -1

func newModel(p *Problem) *model { return newModelFrom(p, outset{}) }

func newModelFrom(p *Problem, from outset) *model {
	network := &graph.Network{Tariffs: graph.NewTariffs()}
	m := &model{directory: newDirectory(p), network: network, locked: from.Locked, meanings: []meaning{{}}, taskTariffs: map[taskTariff]int32{}}
	report := &check.Report{}
	done := m.tally(m.locked, false, report)
	rideCost, surplusRides := m.surplusRides()
	m.rideCost, network.Offset = rideCost, report.Objective
	for t, task := range p.Tasks {
		m.lacking, m.lengths = append(m.lacking, float64(p.driversOf(&task))-done.drivers[t]), append(m.lengths, task.Arrival-task.Departure)
	}
	slices.Sort(m.lengths)
	claims := m.recall(from)
	for t, task := range p.Tasks {
		// A kept shift may not be made a passenger.
		lacking, covered := m.lacking[t], surplusRides && !m.unrideable[task.Name] && claims[t] <= m.lacking[t]
		row := graph.HardRow(lacking, lacking)
		if lacking == 0 {
			row = graph.FreeRow()
		} else if covered {
			row.Upper = math.Inf(1)
		}
		network.Rows, m.byDeparture = append(network.Rows, row), append(m.byDeparture, t)
		m.covered = append(m.covered, covered)
	}
	slices.SortStableFunc(m.byDeparture, func(a, b int) int { return cmp.Compare(p.Tasks[a].Departure, p.Tasks[b].Departure) })
	m.addGroupRows(done)
	return m
}

func (m *model) addGroupRows(done tally) {
	add := func(lower, upper float64, counts bool) int32 {
		row := graph.HardRow(lower, upper)
		row.CountsPaths = counts
		m.network.Rows = append(m.network.Rows, row)
		return int32(len(m.network.Rows) - 1)
	}
	for g, group := range m.Groups {
		count, work, least := int32(noRow), int32(noRow), float64(orZero(group.MinShifts))-done.shifts[g]
		if least <= 0 {
			least = math.Inf(-1)
		}
		if group.MaxShifts != nil || least > 0 {
			count = add(least, group.mostShifts()-done.shifts[g], true)
		}
		if group.MaxAverageWork != nil { // each shift weighs its work above the average
			work = add(math.Inf(-1), *group.MaxAverageWork*done.shifts[g]-done.work[g], false)
			m.network.Rows[work].Averages = true
		}
		m.countRow, m.workRow = append(m.countRow, count), append(m.workRow, work)
	}
	for _, q := range m.quotas {
		row := add(math.Inf(-1), -q.excess(q.sums(done)), false)
		m.network.Rows[row].Averages, m.quotaRow = true, append(m.quotaRow, row)
	}
	for k := range m.keepable {
		m.keepable[k].row = add(1, math.Inf(1), false)
		m.network.Rows[m.keepable[k].row].Penalty = m.replanCost
	}
	add(math.Inf(-1), math.Inf(1), true)
}

// counted returns the weights of one shift of a group in the rows that count shifts.
func (m *model) counted(g int) []graph.Entry {
	return []graph.Entry{{Row: int32(len(m.network.Rows) - 1), Weight: 1}, {Row: m.countRow[g], Weight: 1}}
}

// addSingles adds a subgraph in which each tariff is a path of its own. It returns nil if there is none.
func (m *model) addSingles(tariffs []int32, supply float64) *graph.Subgraph {
	if tariffs == nil {
		return nil
	}
	s := &graph.Subgraph{Shape: graph.Acyclic, Supply: supply, First: []uint32{0, 0}, Head: make([]uint32, len(tariffs))}
	s.VertexTariff = slices.Concat([]int32{graph.Neutral}, tariffs, []int32{graph.Neutral})
	for v := range uint32(len(tariffs)) {
		s.First, s.Head = append(s.First, v+1), append(s.Head, v+1)
	}
	s.First = append(s.First, uint32(len(s.Head)))
	m.network.Add(s)
	return s
}

// addTariff leaves out the entries of noRow.
func (m *model) addTariff(means meaning, cost float64, entries ...graph.Entry) int32 {
	entries = slices.DeleteFunc(entries, func(e graph.Entry) bool { return e.Row == noRow || e.Weight == 0 })
	if means.role == other && cost == 0 && len(entries) == 0 {
		return graph.Neutral
	}
	m.meanings = append(m.meanings, means)
	return m.network.Tariffs.Add(cost, entries...)
}

// tariffOf returns the tariff of a task in a role, which groups share.
func (m *model) tariffOf(task int, role role, cost float64) int32 {
	key := taskTariff{meaning{role, int32(task)}, cost}
	if _, known := m.taskTariffs[key]; !known {
		entry := graph.Entry{Row: int32(task), Weight: 1}
		if role == rides {
			entry.Row = noRow
		}
		m.taskTariffs[key] = m.addTariff(key.meaning, cost, entry)
	}
	return m.taskTariffs[key]
}

// fare is what a task's row charges each driver, in case that one is surplus.
func (m *model) fare(task int) float64 {
	if !m.covered[task] {
		return 0
	}
	return m.rideCost * float64(m.Tasks[task].Arrival-m.Tasks[task].Departure)
}

// declare returns the groups' families, and gives the network their tariffs.
func (m *model) declare(ctx context.Context) (families []*generate.Family, err error) {
	for g, a := range m.agreements {
		cuts := m.startRanges(a)
		for k, earliest := range cuts[:len(cuts)-1] {
			s, err := m.newShifts(g, earliest, cuts[k+1]-1)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			m.groups, families = append(m.groups, s), append(families, s.Family)
		}
	}
	return families, nil
}

// build generates the graph, and deals with the tasks that no shift can drive.
func (m *model) build(ctx context.Context, options generate.Options) error {
	families, err := m.declare(ctx)
	if err != nil {
		return err
	}
	if err = generate.Build(ctx, m.network, families, options); err != nil {
		return m.explainBuildError(err, options.Plain)
	}
	if m.impossible, err = m.findImpossible(ctx, options.Threads); err != nil {
		return err
	}
	impossible := namesOf(m.impossible)
	for t, lacking := range m.lacking {
		if impossible[m.Tasks[t].Name] {
			m.network.Rows[t] = graph.FreeRow()
			m.network.Offset += lacking * orZero(m.UncoveredCost)
		} else {
			m.network.Offset -= lacking * m.fare(t)
		}
	}
	if m.UncoveredCost != nil {
		m.addShortfalls()
	}
	m.addKept()
	if _, surplusRides := m.surplusRides(); !surplusRides && slices.ContainsFunc(m.agreements, func(a *agreement) bool { return a.Rides != RideNone }) {
		m.network.Detour = m.detour
	}
	return nil
}

func (m *model) explainBuildError(err error, plain bool) error {
	var cycle *generate.CycleError
	switch {
	case errors.As(err, &cycle):
		group, names := m.groups[slices.IndexFunc(m.groups, func(s *shifts) bool { return s.Name == cycle.Family })], []string{}
		for _, item := range cycle.Items {
			if name := m.Tasks[group.tasks[item]].Name; !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
		return graph.Invalid("the tasks %s take no time and can follow each other in a circle: let one of them last a minute", list(names))
	case errors.Is(err, generate.ErrNotStorable):
		return graph.Invalid("min_spread, break_totals, max_unpaid, min_paid and tables that do more than count need an implicit graph, and so do not go with one that is stored, unmerged or compact")
	case errors.Is(err, generate.ErrMemory) && plain:
		return fmt.Errorf("%w. Merging states, which is the default, needs far less", err)
	case errors.Is(err, generate.ErrMemory):
		return fmt.Errorf("%w. An implicit graph needs far less. Or lower max_spread, max_stretch or max_wait, give the groups fewer skills, or plan regions apart", err)
	}
	return err
}

func list(names []string) string {
	return graph.List(len(names), func(i int) string { return names[i] })
}
