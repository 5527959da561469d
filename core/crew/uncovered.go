package crew

import (
	"context"
	"fmt"
	"strings"

	"scfsolver/core/generate"
)

// Uncovered is a task that no legal shift can drive.
type Uncovered struct {
	Task string `json:"task"`
	// Reason is a stable code: no_qualified_group, no_way_from_depot, no_way_to_depot, max_spread,
	// max_stretch, or spread_and_stretch.
	Reason  string `json:"reason"`
	Message string `json:"message"`
}

// explainUncovered gives each task the obstacle of the group that comes closest to driving it.
func (m *model) explainUncovered(ctx context.Context, impossible []int) ([]Uncovered, error) {
	closest := map[int]*generate.Obstacle{}
	for _, t := range impossible {
		closest[t] = nil
	}
	for _, group := range m.groups {
		var obstacles []generate.Obstacle
		for item, t := range group.tasks {
			known, wanted := closest[t]
			if !wanted || group.Items[item].Label != m.driveLabel(t) {
				continue
			}
			if obstacles == nil {
				var err error
				if obstacles, err = generate.Diagnose(group.Family); err != nil {
					return nil, err
				}
			}
			if known == nil || obstacles[item].Kind > known.Kind {
				closest[t] = &obstacles[item]
			}
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	uncovered := []Uncovered{}
	for _, t := range impossible {
		reason, message := m.problem.describe(&m.problem.Tasks[t], closest[t])
		uncovered = append(uncovered, Uncovered{m.problem.Tasks[t].Name, reason, message})
	}
	return uncovered, nil
}

func (p *Problem) describe(task *Task, obstacle *generate.Obstacle) (reason, message string) {
	switch {
	case obstacle == nil:
		return "no_qualified_group", "no group has the skills " + strings.Join(task.Skills, "|")
	case obstacle.Kind == generate.NoWayThere:
		return "no_way_from_depot", fmt.Sprintf("no qualified group can get from its depot to %s by %s", task.From, clock(task.Departure))
	case obstacle.Kind == generate.NoWayBack:
		return "no_way_to_depot", fmt.Sprintf("no qualified group that gets there can return to its depot from %s after %s", task.To, clock(task.Arrival))
	case obstacle.Kind == generate.Combination:
		return "spread_and_stretch", "every shift with this task exceeds max_spread or max_stretch"
	case obstacle.Resource == spread:
		return "max_spread", fmt.Sprintf("every shift with this task lasts longer than max_spread (%d minutes)", p.Rules.MaxSpread)
	}
	return "max_stretch", fmt.Sprintf("no shift with this task gets its breaks within max_stretch (%d minutes)", p.Rules.MaxStretch)
}

func clock(minute int32) string { return fmt.Sprintf("%02d:%02d", minute/60, minute%60) }
