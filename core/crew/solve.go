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
	// Previous has the other shifts of an earlier plan, of which only ID, Group, Tasks and Rides are read. One
	// that survives keeps its name. ReplanCost is charged for each that is still legal and does not.
	Previous   []Shift
	ReplanCost float64
	// FormerProblem, if set, is the problem with its names as a checkpoint of format 1 spells them.
	FormerProblem *Problem

	// aside marks a solve that only serves another, and so explains nothing.
	aside bool
}

// outset is what a plan takes over from an earlier one; see Options.
type outset struct {
	Locked, Previous []Shift
	ReplanCost       float64
}

func (o Options) outset() outset { return outset{o.Locked, o.Previous, o.ReplanCost} }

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
	if !affordable(options.ReplanCost) || options.ReplanCost > 0 && options.Relax {
		return nil, graph.Invalid("replan_cost must lie from 0 to %g, and does not go with relax", MaxCost)
	}
	if options.Locked = locked; options.ReplanCost > 0 {
		return replan(ctx, p, options, building)
	}
	return newModelFrom(p, options.outset()).solve(ctx, options, building)
}

func (m *model) solve(ctx context.Context, options Options, building generate.Options) (*Plan, error) {
	defer m.network.Release()
	if m.UncoveredCost != nil && len(options.Initial) > 0 {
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
		if !options.aside {
			built.Conflict = m.conflict
			built.TooFewPaths = (&shiftCounter{m, options, map[string]bool{}}).tooFew
		}
		return built, nil
	}, options.Options)
	if err != nil {
		return nil, err
	}
	plan := &Plan{Result: *result, Shifts: []Shift{}, Uncovered: m.impossible, Effects: []Effect{}}
	switch {
	case !result.Solved():
		return plan, nil
	case result.Inherited != nil:
		plan.Shifts, plan.Uncovered, err = stored.plan(result.Inherited)
	default:
		plan.Shifts = m.shifts(result.Paths, options.Relax)
		plan.Uncovered = m.uncoveredBy(plan.Shifts, options.Relax)
	}
	plan.Replan = m.replanned(plan)
	plan.Shifts, plan.Effects = m.described(plan.Shifts), m.effects(plan.Shifts, options.Relax, orZero(result.Duals).Rows)
	return plan, err
}

// verify replays the shifts of some paths, and returns their objective.
func (m *model) verify(paths []column.Path, relaxed bool) (float64, error) {
	report, shifts := &check.Report{}, m.shifts(paths, relaxed)
	sums := m.tally(shifts, relaxed, report)
	m.checkTally(sums, m.uncoveredIn(sums), relaxed, report)
	return report.Objective + m.charge(shifts), report.Err()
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
