package crew

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"scfsolver/core/check"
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
	Flow   float64 `json:"flow"`
	Depot  string  `json:"depot"`
	Locked bool    `json:"locked"`
	// In minutes: from start to end; that less the breaks; the tasks driven; and what is paid for.
	Spread  int32 `json:"spread"`
	Work    int32 `json:"work"`
	Driving int32 `json:"driving"`
	Paid    int32 `json:"paid"`
}

// Activity is a part of a shift. Together they fill it.
type Activity struct {
	// Kind is sign_on, drive, ride, travel, wait, break or sign_off.
	Kind string `json:"kind"`
	// Task is empty unless one is driven or ridden.
	Task  string `json:"task"`
	From  string `json:"origin"`
	To    string `json:"destination"`
	Start int32  `json:"start"`
	End   int32  `json:"end"`
}

// Plan is the outcome of Solve. Objective and bounds leave out the uncovered tasks, unless the
// problem has an UncoveredCost.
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
	// Locked shifts are part of every plan, as they are. The bound is for such plans.
	Locked []Shift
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
	locked, err := checkLocked(p, options.Locked)
	if err != nil {
		return nil, err
	}
	m := newModel(p, locked...)
	defer m.network.Release()
	if p.UncoveredCost != nil && len(options.Initial) > 0 {
		options.Initial = m.withShortfalls(options.Initial)
	}
	stored := subject{m, options.Relax, options.Workers()}
	options.Subject = stored
	result, err := solve.Solve(ctx, func(ctx context.Context) (*solve.Model, error) {
		if options.Cluster != nil {
			if err := m.useCluster(ctx, options.Cluster, &building); err != nil {
				return nil, err
			}
		}
		if err := m.build(ctx, building); err != nil {
			return nil, err
		}
		return &solve.Model{Network: m.network, Conflict: m.conflict, Numbering: m.numbering, Verify: func(paths []column.Path) (float64, error) {
			shifts := m.shifts(paths, options.Relax)
			report := m.check(shifts, m.uncoveredBy(shifts, options.Relax), options.Relax)
			return report.Objective, report.Err()
		}}, nil
	}, options.Options)
	if err != nil {
		return nil, err
	}
	if !result.Solved() {
		return &Plan{Result: *result, Shifts: []Shift{}, Uncovered: m.impossible}, nil
	}
	if result.Inherited != nil {
		shifts, uncovered, err := stored.plan(result.Inherited)
		return &Plan{Result: *result, Shifts: m.described(shifts), Uncovered: uncovered}, err
	}
	shifts := m.shifts(result.Paths, options.Relax)
	return &Plan{Result: *result, Shifts: m.described(shifts), Uncovered: m.uncoveredBy(shifts, options.Relax)}, nil
}

// checkLocked returns the shifts as locked ones, or an InputError if they cannot all be part of a plan.
func checkLocked(p *Problem, shifts []Shift) ([]Shift, error) {
	report, names := &check.Report{}, map[string]bool{}
	for t, drivers := range newDirectory(p).tally(shifts, false, report).drivers {
		if task := &p.Tasks[t]; drivers > float64(p.driversOf(task)) {
			report.Fail("task %s has %g drivers instead of %d", task.Name, drivers, p.driversOf(task))
		}
	}
	locked := slices.Clone(shifts)
	for i := range locked {
		shift := &locked[i]
		if names[shift.ID] {
			report.Fail("two shifts are called %s", shift.ID)
		}
		names[shift.ID], shift.Locked, shift.Flow, shift.Rides = true, true, 1, append([]string{}, shift.Rides...)
	}
	if len(report.Violations) > 0 {
		return nil, graph.Invalid("the locked shifts cannot be kept: %s", strings.Join(report.Violations, "; "))
	}
	return locked, nil
}
