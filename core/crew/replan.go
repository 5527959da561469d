package crew

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"scfsolver/core/check"
	"scfsolver/core/column"
	"scfsolver/core/fix"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/solve"
)

// Replan is the outcome of a solve with a ReplanCost, in the terms that it minimised.
type Replan struct {
	Cost float64 `json:"cost"`
	// The previous shifts are kept, changed although they were still legal, or illegal.
	Kept    int `json:"kept"`
	Changed int `json:"changed"`
	Illegal int `json:"illegal"`
	// Objective is the plan's cost with the charges for the changed shifts. Bound is nil if there is none.
	Objective float64      `json:"objective"`
	Bound     *float64     `json:"bound"`
	Gap       *float64     `json:"gap"`
	Status    solve.Status `json:"status"`
}

// earlier is what a model knows of the previous plan. With a cost, each shift that can be kept is also a
// path of its own, which alone serves a soft row.
type earlier struct {
	previous   []Shift
	replanCost float64
	// legal has those that keep today's rules, and keepable those of them that the locked shifts leave room for.
	legal, keepable []*oldShift
	// kept is the subgraph of the keepable ones, if there is any.
	kept *graph.Subgraph
}

type oldShift struct {
	duty
	// name is empty if another shift has it.
	name     string
	timeline *timeline
	row      int32
}

// recall sorts the previous shifts, and returns how many of the keepable ones drive each task.
func (m *model) recall(from outset) (claims []float64) {
	m.previous, m.replanCost, claims = from.Previous, from.ReplanCost, make([]float64, len(m.Tasks))
	taken := map[string]bool{}
	for _, shift := range m.locked {
		taken[shift.ID] = true
	}
	for _, shift := range m.previous {
		report := &check.Report{}
		old := &oldShift{duty: duty{group: m.directory.groups[shift.Group]}, timeline: m.replay(shift, report)}
		legal, free := report.Err() == nil, m.replanCost > 0
		for _, name := range shift.Tasks {
			t, drives := m.tasks[name], !slices.Contains(shift.Rides, name)
			if old.tasks, old.drives = append(old.tasks, t), append(old.drives, drives); legal && drives {
				legal, free = m.driversOf(&m.Tasks[t]) > 0, free && m.lacking[t] > 0
			}
		}
		if !legal {
			continue
		}
		if m.legal = append(m.legal, old); !taken[shift.ID] {
			old.name, taken[shift.ID] = shift.ID, true
		}
		if free {
			m.keepable = append(m.keepable, old)
			for k, t := range old.tasks {
				if old.drives[k] {
					claims[t]++
				}
			}
		}
	}
	return claims
}

// addKept adds the paths of the keepable shifts. The others that are legal are charged in any case.
func (m *model) addKept() {
	var tariffs []int32
	for k, old := range m.keepable {
		l, group := old.timeline, &m.Groups[old.group]
		cost, entries := l.shift.Cost, append(m.counted(old.group), graph.Entry{Row: old.row, Weight: 1},
			graph.Entry{Row: m.workRow[old.group], Weight: float64(l.shift.Work) - orZero(group.MaxAverageWork)})
		for place, t := range old.tasks {
			if old.drives[place] {
				cost, entries = cost+m.fare(t), append(entries, graph.Entry{Row: int32(t), Weight: 1})
			}
		}
		for number, q := range m.quotas {
			if matching := 0.0; slices.Contains(q.groups, old.group) {
				if l.matches(m.Shares[q.share].When) {
					matching = 1
				}
				entries = append(entries, graph.Entry{Row: m.quotaRow[number], Weight: q.excess(matching, 1)})
			}
		}
		tariffs = append(tariffs, m.addTariff(meaning{keeps, int32(k)}, cost, entries...))
	}
	m.kept = m.addSingles(tariffs, float64(len(tariffs)))
	m.network.Offset += m.replanCost * float64(len(m.legal)-len(m.keepable))
}

// keptWalk returns the path of the keepable shift that a route is, or nil.
func (m *model) keptWalk(route column.Route) []int64 {
	for k, old := range m.keepable {
		if old.group == route.Group && len(old.tasks) == len(route.Items) && slices.Equal(m.route(old.duty).Items, route.Items) {
			return []int64{m.kept.FirstEdge + int64(len(m.keepable)+k), m.kept.FirstEdge + int64(k)}
		}
	}
	return nil
}

// counterparts gives each duty the old shift that it is, or else one that it becomes by riding more, or nil.
func (m *model) counterparts(duties []duty) []*oldShift {
	olds, unmatched := make([]*oldShift, len(duties)), map[string][]*oldShift{}
	key := func(d duty) string { return fmt.Sprint(d.group, d.tasks) }
	for _, old := range m.legal {
		unmatched[key(old.duty)] = append(unmatched[key(old.duty)], old)
	}
	becomes := func(now, before []bool) bool {
		return slices.EqualFunc(now, before, func(drives, drove bool) bool { return drives || !drove })
	}
	for _, fits := range []func(now, before []bool) bool{slices.Equal[[]bool], becomes} {
		for i := 0; i < len(duties) && len(m.legal) > 0; i++ {
			same := unmatched[key(duties[i])]
			if k := slices.IndexFunc(same, func(old *oldShift) bool { return fits(duties[i].drives, old.drives) }); k >= 0 && olds[i] == nil {
				olds[i] = same[k]
				unmatched[key(duties[i])] = slices.Delete(same, k, k+1)
			}
		}
	}
	return olds
}

// changed counts the legal old shifts that are not among some named ones.
func (m *model) changed(shifts []Shift) int {
	count := len(m.legal)
	for _, shift := range shifts {
		if shift.kept {
			count--
		}
	}
	return count
}

func (m *model) charge(shifts []Shift) float64 { return m.replanCost * float64(m.changed(shifts)) }

func (m *model) replanned(plan *Plan) *Replan {
	if m.replanCost == 0 {
		return nil
	}
	r := &Replan{Cost: m.replanCost, Changed: m.changed(plan.Shifts), Illegal: len(m.previous) - len(m.legal), Objective: plan.Objective, Status: plan.Status}
	if r.Kept = len(m.legal) - r.Changed; !math.IsInf(plan.Bound, 0) {
		r.Bound, r.Gap = new(plan.Bound), new(solve.Gap(plan.Objective, plan.Bound))
	}
	return r
}

// boundingShare is the most of the time limit that goes into a bound on the plan's own cost.
const boundingShare = 4

// replan solves with the charges, and returns a plan whose figures are without them. Its bound holds for
// every plan, and so needs a root of its own.
func replan(ctx context.Context, p *Problem, options Options, building generate.Options) (*Plan, error) {
	started, plain := time.Now(), Options{Options: solve.DefaultOptions(), Locked: options.Locked, aside: true}
	plain.TimeLimit, plain.Threads, plain.Gap, plain.Initial = options.TimeLimit/boundingShare, options.Threads, options.Gap, options.Initial
	plain.Watch = isBeyondRoot
	bounding := building
	if options.Cluster != nil { // a cluster serves one solve, and a stored graph may not fit here
		bounding = generate.Options{Threads: building.Threads, Graph: generate.Implicit}
	}
	own, err := newModelFrom(p, plain.outset()).solve(ctx, plain, bounding)
	if err != nil {
		return nil, err
	}
	if options.TimeLimit > 0 {
		options.TimeLimit = max(options.TimeLimit-time.Since(started), time.Nanosecond)
	}
	m := newModelFrom(p, options.outset())
	plan, err := m.solve(ctx, options, building)
	if err != nil {
		return nil, err
	}
	plan.Bound, plan.RootBound, plan.Duals = max(own.Bound, plan.Bound-m.replanCost*float64(len(m.legal))), own.RootBound, own.Duals
	if plan.Solved() {
		plan.Objective, plan.Status = m.check(plan.Shifts, plan.Uncovered, false).Objective, solve.Feasible
		if plan.Bound = min(plan.Bound, plan.Objective); solve.Gap(plan.Objective, plan.Bound) <= fix.OptimalGap && plan.Objective-plan.Bound < 1 {
			plan.Status = solve.Optimal
		}
	}
	return plan, nil
}
