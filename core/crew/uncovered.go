package crew

import (
	"context"
	"fmt"
	"strings"

	"scfsolver/core/generate"
	"scfsolver/core/price"
)

// Uncovered is a task that no legal shift can drive, or for which a plan pays the UncoveredCost.
type Uncovered struct {
	Task string `json:"task"`
	// Reason is a stable code: no_qualified_group, no_way_from_depot, no_way_to_depot, max_spread,
	// max_stretch, max_driving, max_work, spread_and_stretch, rules_together, or too_costly.
	Reason  string `json:"reason"`
	Message string `json:"message"`
}

const tooCostly = "too_costly"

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
		return m.explainUncovered(ctx, tasks)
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

// explainUncovered gives each task the obstacle of the group that comes closest to driving it.
func (m *model) explainUncovered(ctx context.Context, impossible []int) ([]Uncovered, error) {
	closest := map[int]*hindrance{}
	for _, t := range impossible {
		closest[t] = nil
	}
	for _, group := range m.groups {
		var obstacles []generate.Obstacle
		for item, t := range group.tasks {
			known, wanted := closest[t]
			if !wanted || m.meanings[group.Items[item].Tariff].role != drives {
				continue
			}
			if obstacles == nil {
				var err error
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
	uncovered := []Uncovered{}
	for _, t := range impossible {
		reason, message := closest[t].describe(&m.Tasks[t])
		uncovered = append(uncovered, Uncovered{m.Tasks[t].Name, reason, message})
	}
	return uncovered, nil
}

func (h *hindrance) describe(task *Task) (reason, message string) {
	switch {
	case h == nil:
		return "no_qualified_group", "no group has the skills " + strings.Join(task.Skills, "|")
	case h.Kind == generate.NoWayThere:
		return "no_way_from_depot", fmt.Sprintf("no qualified group can get from its depot to %s by %s", task.From, clock(task.Departure))
	case h.Kind == generate.NoWayBack:
		return "no_way_to_depot", fmt.Sprintf("no qualified group that gets there can return to its depot from %s after %s", task.To, clock(task.Arrival))
	case h.Kind == generate.Combination && len(h.group.Resources) == 2:
		return "spread_and_stretch", "every shift with this task exceeds max_spread or max_stretch"
	case h.Kind == generate.Combination:
		var names []string
		for _, resource := range h.group.Resources {
			if resource.Name != "max_work" || h.group.rules.MaxWork != nil {
				names = append(names, resource.Name)
			}
		}
		return "rules_together", "every shift with this task breaks one of " + list(names)
	}
	resource, rules := h.group.Resources[h.Resource], h.group.rules
	switch resource.Name {
	case "max_stretch":
		message = "no shift with this task gets its breaks within"
	case "max_driving":
		message = "the task is longer than"
	case "max_work":
		message = "every shift with this task works longer than"
	default:
		if message = "every shift with this task lasts longer than"; rules.Night != nil {
			message += fmt.Sprintf(" max_night_spread (%d minutes) at night, or", rules.MaxNightSpread)
		}
	}
	return resource.Name, fmt.Sprintf("%s %s (%d minutes)", message, resource.Name, resource.Limit)
}

func clock(minute int32) string { return fmt.Sprintf("%02d:%02d", minute/60, minute%60) }
