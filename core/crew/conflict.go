package crew

import (
	"context"
	"fmt"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/conflict"
)

// conflict names a few tasks and limits that no plan can meet together.
func (m *model) conflict(ctx context.Context, proof *column.Certificate, options conflict.Options) string {
	var driven, suspects []int32
	for t := range int32(len(m.Tasks)) {
		if m.network.Rows[t].Free() {
			continue
		}
		if driven = append(driven, t); proof == nil || proof.Rows[t] != 0 {
			suspects = append(suspects, t)
		}
	}
	found := conflict.Find(ctx, m.network, driven, suspects, options)
	asProved := proof != nil && slices.Equal(found.Sets, suspects)
	// The groups' limits are the search's balances. Without duals, any of them may take part.
	presses := func(row int32, sign float64) bool {
		isTask := int(row) < len(m.Tasks)
		_, named := slices.BinarySearch(found.Sets, row)
		switch {
		case row == noRow || isTask && !named:
			return false
		case found.Duals != nil:
			return sign*found.Duals[row] >= 0 && (isTask || slices.Contains(found.Balances, row))
		case asProved:
			return sign*proof.Rows[row] > 0
		}
		return true
	}
	var tasks, most, least, average []string
	for t, task := range m.Tasks {
		if presses(int32(t), 1) {
			tasks = append(tasks, task.Name)
		}
	}
	for g, group := range m.Groups {
		if group.MaxShifts != nil && presses(m.countRow[g], -1) {
			most = append(most, group.withLimit(*group.MaxShifts))
		}
		if orZero(group.MinShifts) > 0 && presses(m.countRow[g], 1) {
			least = append(least, group.withLimit(*group.MinShifts))
		}
		if presses(m.workRow[g], -1) {
			average = append(average, group.withLimit(*group.MaxAverageWork))
		}
	}
	var shares []string
	for k, q := range m.quotas {
		if name := "'" + m.shareTitle(q.share) + "'"; presses(m.quotaRow[k], -1) && !slices.Contains(shares, name) {
			shares = append(shares, name)
		}
	}
	text := "no plan drives all the tasks"
	if tasks != nil {
		text = "no plan drives all of the tasks " + list(tasks)
	}
	for k, names := range [][]string{most, least, average, shares} {
		if names != nil {
			text += []string{" within max_shifts of ", " with min_shifts of ", " within max_average_work of ", " under rule "}[k] + list(names)
		}
	}
	if slices.ContainsFunc(m.agreements, func(a *agreement) bool { return a.Rides == RideNone }) {
		text += ` while rides = "none" allows no passengers`
	} else if len(m.Unrideable) > 0 {
		text += " while some tasks are not rideable"
	}
	if len(m.locked) > 0 {
		text += " and keeps the locked shifts"
	}
	return text + found.Caveat()
}

// withLimit names a group in a message about one of its limits.
func (g *Group) withLimit(limit any) string { return fmt.Sprintf("%s (%v)", g.Name, limit) }
