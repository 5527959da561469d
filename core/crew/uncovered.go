package crew

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"scfsolver/core/generate"
	"scfsolver/core/price"
)

// Uncovered is a task that no legal shift can drive, or for which a plan pays the UncoveredCost.
type Uncovered struct {
	Task string `json:"task"`
	// Reason is a stable code: no_qualified_group, no_way_from_depot, no_way_to_depot, max_spread,
	// max_stretch, max_driving, max_work, spread_and_stretch, rule, rules_together, or too_costly.
	Reason  string `json:"reason"`
	Message string `json:"message"`
}

const tooCostly, rulesTogether = "too_costly", "rules_together"

// findImpossible returns the tasks that no legal shift can drive. Locked shifts can take the only
// way to a task, but that is a conflict among shifts, and makes no task impossible.
func (m *model) findImpossible(ctx context.Context, threads int) ([]Uncovered, error) {
	needed := make([]bool, len(m.network.Rows))
	for t, lacking := range m.lacking {
		needed[t] = lacking > 0
	}
	unreachable, err := price.Unreachable(ctx, m.network, needed, threads)
	if err != nil {
		return nil, err
	}
	var tasks []int
	for t := range m.Tasks {
		if unreachable[t] {
			tasks = append(tasks, t)
		}
	}
	if len(m.locked) == 0 || tasks == nil {
		return m.explainUncovered(ctx, tasks, threads)
	}
	return impossibleIn(ctx, m.Problem, threads)
}

func impossibleIn(ctx context.Context, p *Problem, threads int) ([]Uncovered, error) {
	m := newModel(p)
	defer m.network.Release()
	err := m.build(ctx, generate.Options{Threads: threads, Graph: generate.Implicit})
	return m.impossible, err
}

// hindrance is what keeps a group from driving a task.
type hindrance struct {
	generate.Obstacle
	group *shifts
}

// hindrances gives some tasks of a new model the obstacle of the group that comes closest to driving each.
// What stops the shifts of one range of starts need not stop the others, so here a group has only one
// family, with the limits that hold for all its shifts.
func (m *model) hindrances(ctx context.Context, tasks []int) (map[int]*hindrance, error) {
	closest := map[int]*hindrance{}
	for _, t := range tasks {
		closest[t] = nil
	}
	m.quotas = nil
	for g, a := range m.agreements {
		a.Pay, a.limits = nil, slices.DeleteFunc(a.limits, func(l limitRule) bool { return len(l.When) > 0 || l.Per != "" || l.Of == Start })
		group, err := m.newShifts(g, firstStart, lastStart)
		if err != nil {
			return nil, err
		}
		var obstacles []generate.Obstacle
		for item, t := range group.tasks {
			known, wanted := closest[t]
			if !wanted || m.meanings[group.Items[item].Tariff].role != drives {
				continue
			}
			if obstacles == nil {
				if obstacles, err = generate.Diagnose(group.Family); err != nil {
					return nil, err
				}
			}
			if known == nil || obstacles[item].Kind > known.Kind {
				closest[t] = &hindrance{obstacles[item], group}
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return closest, nil
}

func (m *model) explainUncovered(ctx context.Context, impossible []int, threads int) ([]Uncovered, error) {
	if impossible == nil {
		return []Uncovered{}, ctx.Err()
	}
	closest, err := newModel(m.Problem).hindrances(ctx, impossible)
	if err != nil {
		return nil, err
	}
	uncovered, puzzling := []Uncovered{}, []int{}
	for _, t := range impossible {
		reason, message := closest[t].describe(&m.Tasks[t])
		if uncovered = append(uncovered, Uncovered{m.Tasks[t].Name, reason, message}); reason == rulesTogether {
			puzzling = append(puzzling, t)
		}
	}
	culprits, err := m.culprits(ctx, puzzling, threads)
	for k, t := range impossible {
		switch rules := culprits[t]; {
		case len(rules) == 1:
			uncovered[k].Reason, uncovered[k].Message = "rule", "every shift with this task that keeps the other rules breaks "+rules[0]
		case len(rules) > 1:
			uncovered[k].Message = "no shift with this task keeps all of " + list(rules) + "; without any one of them, some does"
		}
	}
	return uncovered, err
}

// culprits returns, for some impossible tasks, each rule without which a shift could drive them.
func (m *model) culprits(ctx context.Context, tasks []int, threads int) (map[int][]string, error) {
	var suspects []string
	for _, a := range m.agreements {
		for _, b := range a.bounds {
			if name := b.quoted(); len(tasks) > 0 && b.rule != "max_spread" && !slices.Contains(suspects, name) {
				suspects = append(suspects, name)
			}
		}
	}
	culprits := map[int][]string{}
	for _, suspect := range suspects {
		lenient := newModel(m.Problem)
		for _, a := range lenient.agreements {
			a.waive(suspect)
		}
		unreachable, err := lenient.unreachableOf(ctx, tasks, threads)
		if err != nil {
			return nil, err
		}
		for _, t := range tasks {
			if !unreachable[t] {
				culprits[t] = append(culprits[t], suspect)
			}
		}
	}
	return culprits, nil
}

// unreachableOf builds only as much of a new model as some tasks' shifts can reach, and without costs.
func (m *model) unreachableOf(ctx context.Context, tasks []int, threads int) ([]bool, error) {
	defer m.network.Release()
	needed, longest := make([]bool, len(m.network.Rows)), int32(0)
	for _, a := range m.agreements {
		a.Group, longest = &Group{Name: a.Name, Depot: a.Depot, Skills: a.Skills}, max(longest, a.MaxSpread)
	}
	first, last := int32(MaxMinutes), int32(0)
	for _, t := range tasks {
		needed[t], first, last = true, min(first, m.Tasks[t].Departure), max(last, m.Tasks[t].Departure)
	}
	m.quotas, m.byDeparture = nil, slices.DeleteFunc(m.byDeparture, func(t int) bool {
		return m.Tasks[t].Departure < first-longest || m.Tasks[t].Departure > last+longest
	})
	families, err := m.declare(ctx)
	if err == nil {
		err = generate.Build(ctx, m.network, families, generate.Options{Threads: threads, Graph: generate.Implicit})
	}
	if err != nil {
		return nil, err
	}
	return price.Unreachable(ctx, m.network, needed, threads)
}

func (b ruleBound) quoted() string {
	if b.isKey {
		return b.rule
	}
	return "rule '" + b.rule + "'"
}

// waive takes out the rule with a quoted name.
func (a *agreement) waive(name string) {
	a.limits = slices.DeleteFunc(a.limits, func(l limitRule) bool { return ruleBound{rule: l.Name, isKey: l.isKey}.quoted() == name })
	a.clocks = slices.DeleteFunc(a.clocks, func(c clockRule) bool { return ruleBound{rule: c.Name, isKey: c.isKey}.quoted() == name })
	if name == nightRule {
		a.Night = nil
	}
}

func (h *hindrance) describe(task *Task) (reason, message string) {
	switch {
	case h == nil:
		return "no_qualified_group", "no group has the skills " + strings.Join(task.Skills, "|")
	case h.Kind == generate.NoWayThere:
		return "no_way_from_depot", fmt.Sprintf("no qualified group can get from its depot to %s by %s", task.From, clock(task.Departure))
	case h.Kind == generate.NoWayBack:
		return "no_way_to_depot", fmt.Sprintf("no qualified group that gets there can return to its depot from %s after %s", task.To, clock(task.Arrival))
	}
	rules := h.group.rules
	if h.Kind == generate.Combination && len(rules.bounds) == 2 {
		return "spread_and_stretch", "every shift with this task exceeds max_spread or max_stretch"
	}
	resource := h.group.Resources[h.Resource]
	place := slices.IndexFunc(rules.bounds, func(b judgedBound) bool { return b.rule == resource.Name })
	if h.Kind == generate.Combination || place < 0 {
		var names []string
		for _, b := range rules.bounds {
			names = append(names, b.quoted())
		}
		return rulesTogether, "every shift with this task breaks one of " + list(slices.Compact(names))
	}
	switch {
	case !rules.bounds[place].isKey:
		return "rule", fmt.Sprintf("every shift with this task exceeds rule '%s', which allows %d", resource.Name, resource.Limit)
	case resource.Name == "max_stretch":
		message = "no shift with this task gets its breaks within"
	case resource.Name == "max_driving":
		message = "the task is longer than"
	case resource.Name == "max_work":
		message = "every shift with this task works longer than"
	default:
		if message = "every shift with this task lasts longer than"; rules.Night != nil {
			message += fmt.Sprintf(" max_night_spread (%d minutes) at night, or", rules.MaxNightSpread)
		}
	}
	return resource.Name, fmt.Sprintf("%s %s (%d minutes)", message, resource.Name, resource.Limit)
}
