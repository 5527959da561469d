package crew

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/solve"
)

// Shift is one driver's day.
type Shift struct {
	ID    string  `json:"id"`
	Group string  `json:"group"`
	Cost  float64 `json:"cost"`
	// Tasks are in order, driven or ridden. Rides are those of them that are ridden.
	Tasks      []string   `json:"tasks"`
	Rides      []string   `json:"rides"`
	Activities []Activity `json:"activities"`
	// Flow is 1, except in a relaxed plan.
	Flow float64 `json:"flow"`
}

// Activity is a part of a shift. Together they fill it.
type Activity struct {
	// Kind is sign_on, drive, ride, wait, break or sign_off.
	Kind string `json:"kind"`
	// Task is empty unless one is driven or ridden.
	Task  string `json:"task"`
	From  string `json:"origin"`
	To    string `json:"destination"`
	Start int32  `json:"start"`
	End   int32  `json:"end"`
}

// Plan is the outcome of Solve. Objective and bounds leave out the uncovered tasks.
type Plan struct {
	solve.Result
	Shifts    []Shift
	Uncovered []Uncovered
}

// Options adds the crew's own options to the solver's.
type Options struct {
	solve.Options
	// Plain stores the state graph without merging, which is only of use for measurements.
	Plain bool
	// Graph is generate.Auto unless it has a value.
	Graph generate.Graph
}

func (o Options) building() (generate.Options, error) {
	building := generate.Options{Threads: o.Workers(), Plain: o.Plain, Graph: cmp.Or(o.Graph, generate.Auto)}
	needsStored := o.Plain || o.Method == solve.Compact
	switch {
	case !slices.Contains([]generate.Graph{generate.Auto, generate.Stored, generate.Implicit}, building.Graph):
		return building, graph.Invalid("graph must be %q, %q or %q, not %q", generate.Auto, generate.Stored, generate.Implicit, o.Graph)
	case needsStored && building.Graph == generate.Implicit:
		return building, graph.Invalid("method %q, and not merging, need a stored graph", solve.Compact)
	case needsStored:
		building.Graph = generate.Stored
	}
	return building, nil
}

// Solve plans a problem. Every plan has passed Check's rules before it is accepted.
func Solve(ctx context.Context, p *Problem, options Options) (*Plan, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	building, err := options.building()
	if err != nil {
		return nil, err
	}
	m := newModel(p)
	defer m.network.Release()
	result, err := solve.Solve(ctx, func(ctx context.Context) (*solve.Model, error) {
		if err := m.build(ctx, building); err != nil {
			return nil, err
		}
		checker := newChecker(p, m.uncovered, options.Relax)
		return &solve.Model{Network: m.network, Conflict: m.conflict, Numbering: m.numbering, Verify: func(paths []column.Path) (float64, error) {
			report := checker.check(m.shifts(paths, options.Relax, false))
			return report.Objective, report.Err()
		}}, nil
	}, options.Options)
	if err != nil {
		return nil, err
	}
	return &Plan{Result: *result, Shifts: m.shifts(result.Paths, options.Relax, true), Uncovered: m.uncovered}, nil
}

// duty is a path, read as the problem's numbers.
type duty struct {
	group  int
	tasks  []int
	drives []bool
	flow   float64
}

func (m *model) duties(paths []column.Path, relaxed bool) (duties []duty) {
	for _, path := range paths {
		labels := column.Labels(m.network, path.Edges)
		d, copies := duty{group: m.startOf[labels[0]], flow: 1}, int(path.Flow)
		for _, label := range labels {
			if task, isTask := m.taskOf(label); isTask {
				d.tasks, d.drives = append(d.tasks, task), append(d.drives, label == m.driveLabel(task))
			}
		}
		if relaxed {
			d.flow, copies = path.Flow, 1
		}
		for range copies {
			duties = append(duties, d)
		}
	}
	slices.SortStableFunc(duties, func(a, b duty) int {
		if order := cmp.Or(a.group-b.group, int(m.problem.Tasks[a.tasks[0]].Departure-m.problem.Tasks[b.tasks[0]].Departure)); order != 0 {
			return order
		}
		return slices.Compare(a.tasks, b.tasks)
	})
	return duties
}

// shifts gives each task to the first shift that can drive it; the later ones ride. A relaxed
// plan has no such order, and lists as rides only what a group cannot drive.
func (m *model) shifts(paths []column.Path, relaxed, withActivities bool) []Shift {
	p, shifts := m.problem, []Shift{}
	driven := make([]bool, len(p.Tasks))
	for _, d := range m.duties(paths, relaxed) {
		group := &p.Groups[d.group]
		shift := Shift{ID: fmt.Sprint("S", len(shifts)+1), Group: group.Name, Rides: []string{}, Flow: d.flow}
		rides := make([]bool, len(d.tasks))
		for k, t := range d.tasks {
			shift.Tasks = append(shift.Tasks, p.Tasks[t].Name)
			if rides[k] = !d.drives[k] || driven[t] && !relaxed; rides[k] {
				shift.Rides = append(shift.Rides, p.Tasks[t].Name)
			} else {
				driven[t] = true
			}
		}
		first, last := &p.Tasks[d.tasks[0]], &p.Tasks[d.tasks[len(d.tasks)-1]]
		shift.Cost = group.ShiftCost + group.MinuteCost*float64(p.Rules.SignOn+last.Arrival-first.Departure+p.Rules.SignOff)
		if withActivities {
			shift.Activities = m.activities(d.tasks, rides)
		}
		shifts = append(shifts, shift)
	}
	return shifts
}

func (m *model) activities(tasks []int, rides []bool) (activities []Activity) {
	rules := &m.problem.Rules
	stay := func(kind, station string, start, end int32) {
		if start < end {
			activities = append(activities, Activity{kind, "", station, station, start, end})
		}
	}
	var task *Task
	for k, t := range tasks {
		previous := task
		switch task = &m.problem.Tasks[t]; {
		case previous == nil:
			stay("sign_on", task.From, task.Departure-rules.SignOn, task.Departure)
		case m.breakStations[task.From] && task.Departure-previous.Arrival >= rules.MinBreak:
			stay("break", task.From, previous.Arrival, task.Departure)
		default:
			stay("wait", task.From, previous.Arrival, task.Departure)
		}
		kind := "drive"
		if rides[k] {
			kind = "ride"
		}
		activities = append(activities, Activity{kind, task.Name, task.From, task.To, task.Departure, task.Arrival})
	}
	stay("sign_off", task.To, task.Arrival, task.Arrival+rules.SignOff)
	return activities
}
