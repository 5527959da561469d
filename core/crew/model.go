package crew

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/price"
)

// model is a problem as a network. Its rows are the tasks, then the groups that have max_shifts,
// and last the number of shifts. Its labels are the neutral one, two for each task, and then the
// starts and ends of shifts, which carry the cost.
type model struct {
	problem       *Problem
	network       *graph.Network
	byDeparture   []int
	breakStations map[string]bool
	groups        []shifts
	// groupRow is -1 for a group without max_shifts.
	groupRow []int32
	// startOf has the group of each start label.
	startOf   map[int32]int
	uncovered []Uncovered
}

func (m *model) driveLabel(task int) int32 { return int32(1 + 2*task) }

// rideLabel is for a group that cannot drive the task. The others ride as surplus drivers.
func (m *model) rideLabel(task int) int32 { return int32(2 + 2*task) }

func (m *model) taskOf(label int32) (task int, isTask bool) {
	return int(label-1) / 2, label > 0 && int(label) <= 2*len(m.problem.Tasks)
}

func (m *model) startLabel(g int, first *Task) int32 {
	group := &m.problem.Groups[g]
	entries := []graph.Entry{{Row: int32(len(m.network.Rows) - 1), Weight: 1}}
	if m.groupRow[g] >= 0 {
		entries = append(entries, graph.Entry{Row: m.groupRow[g], Weight: 1})
	}
	label := m.network.Labels.Add(group.ShiftCost-group.MinuteCost*float64(first.Departure-m.problem.Rules.SignOn), entries...)
	m.startOf[label] = g
	return label
}

func (m *model) endLabel(g int, last *Task) int32 {
	return m.network.Labels.Add(m.problem.Groups[g].MinuteCost * float64(last.Arrival+m.problem.Rules.SignOff))
}

func newModel(p *Problem) *model {
	network := &graph.Network{Labels: graph.NewLabels()}
	m := &model{problem: p, network: network, breakStations: p.Rules.breakStations(), startOf: map[int32]int{}}
	drivers := graph.HardRow(1, math.Inf(1))
	if p.Rules.Rides == RideNone {
		drivers.Upper = 1
	}
	for t := range p.Tasks {
		network.Rows, m.byDeparture = append(network.Rows, drivers), append(m.byDeparture, t)
		network.Labels.Add(0, graph.Entry{Row: int32(t), Weight: 1})
		network.Labels.Add(0)
	}
	slices.SortStableFunc(m.byDeparture, func(a, b int) int { return cmp.Compare(p.Tasks[a].Departure, p.Tasks[b].Departure) })
	addCount := func(most float64) int32 {
		row := graph.HardRow(math.Inf(-1), most)
		row.CountsPaths = true
		network.Rows = append(network.Rows, row)
		return int32(len(network.Rows) - 1)
	}
	for g, group := range p.Groups {
		if m.groupRow = append(m.groupRow, -1); group.MaxShifts != nil {
			m.groupRow[g] = addCount(group.mostShifts())
		}
	}
	addCount(math.Inf(1))
	return m
}

// build generates the graph, and frees the rows of the tasks that no shift can drive.
func (m *model) build(ctx context.Context, options generate.Options) error {
	var families []*generate.Family
	for g := range m.problem.Groups {
		if err := ctx.Err(); err != nil {
			return err
		}
		m.groups = append(m.groups, m.newShifts(g))
		families = append(families, m.groups[g].Family)
	}
	if err := generate.Build(ctx, m.network, families, options); err != nil {
		return m.explainBuildError(err, options.Plain)
	}
	tasks := make([]bool, len(m.network.Rows))
	for t := range m.problem.Tasks {
		tasks[t] = true
	}
	unreachable, err := price.Unreachable(ctx, m.network, tasks, options.Threads)
	if err != nil {
		return err
	}
	var impossible []int
	for t := range m.problem.Tasks {
		if unreachable[t] {
			impossible, m.network.Rows[t] = append(impossible, t), graph.FreeRow()
		}
	}
	m.uncovered, err = m.explainUncovered(ctx, impossible)
	return err
}

func (m *model) explainBuildError(err error, plain bool) error {
	var cycle *generate.CycleError
	switch {
	case errors.As(err, &cycle):
		group := m.groups[slices.IndexFunc(m.groups, func(s shifts) bool { return s.Name == cycle.Family })]
		return graph.Invalid("the tasks %s take no time and can follow each other in a circle: let one of them last a minute",
			graph.List(len(cycle.Items), func(i int) string { return m.problem.Tasks[group.tasks[cycle.Items[i]]].Name }))
	case errors.Is(err, generate.ErrMemory) && plain:
		return fmt.Errorf("%w. Merging states, which is the default, needs far less", err)
	case errors.Is(err, generate.ErrMemory):
		return fmt.Errorf("%w. An implicit graph needs far less. Or lower max_spread, max_stretch or max_wait, give the groups fewer skills, or plan regions apart", err)
	}
	return err
}

// conflict explains why the tasks that can be driven cannot all be driven together.
func (m *model) conflict(proof *column.Certificate) string {
	p := m.problem
	var tasks, groups []string
	for t, task := range p.Tasks {
		if proof != nil && proof.Rows[t] > 0 {
			tasks = append(tasks, task.Name)
		}
	}
	for g, row := range m.groupRow {
		if row >= 0 && (proof == nil || proof.Rows[row] < 0) {
			groups = append(groups, fmt.Sprintf("%s (%d)", p.Groups[g].Name, *p.Groups[g].MaxShifts))
		}
	}
	list := func(names []string) string { return graph.List(len(names), func(i int) string { return names[i] }) }
	text := "no plan drives all the tasks"
	if tasks != nil {
		text = "no plan drives all of the tasks " + list(tasks)
	}
	if groups != nil {
		text += " within max_shifts of " + list(groups)
	}
	if p.Rules.Rides == RideNone {
		text += ` while rides = "none" allows no passengers`
	}
	return text
}
