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

// Options adds the crew's own options to the solver's.
type Options struct {
	solve.Options
	// Plain stores the state graph without merging, which is only of use for measurements.
	Plain bool
	// Graph is generate.Auto unless it has a value.
	Graph generate.Graph
	// Locked shifts are part of every plan, as they are. The bound is for such plans.
	Locked []Shift
	// FormerProblem, if set, is the problem with its names as a checkpoint of format 1 spells them.
	FormerProblem *Problem

	// counting marks the solve of a shiftCounter.
	counting bool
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
	stored := codec{m, options.Relax, options.Workers(), options.FormerProblem}
	options.Codec = stored
	result, err := solve.Solve(ctx, func(ctx context.Context) (*solve.Model, error) {
		if options.Cluster != nil {
			if err := m.useCluster(ctx, options.Cluster, &building); err != nil {
				return nil, err
			}
		}
		if err := m.build(ctx, building); err != nil {
			return nil, err
		}
		verify := func(paths []column.Path) (float64, error) { return m.verify(paths, options.Relax) }
		built := &solve.Model{Network: m.network, Numbering: m.numbering, Verify: verify}
		if !options.counting {
			built.Conflict = m.conflict
			built.TooFewPaths = (&shiftCounter{m, options, map[string]bool{}}).tooFew
		}
		return built, nil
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

// verify replays the shifts of some paths, and returns their objective.
func (m *model) verify(paths []column.Path, relaxed bool) (float64, error) {
	report := &check.Report{}
	sums := m.tally(m.shifts(paths, relaxed), relaxed, report)
	m.checkTally(sums, m.uncoveredIn(sums), relaxed, report)
	return report.Objective, report.Err()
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
