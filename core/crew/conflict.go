package crew

import (
	"fmt"
	"slices"

	"scfsolver/core/column"
)

// conflict explains why the tasks that can be driven cannot all be driven together.
func (m *model) conflict(proof *column.Certificate) string {
	var tasks, most, least, average []string
	for t, task := range m.Tasks {
		if proof != nil && proof.Rows[t] > 0 {
			tasks = append(tasks, task.Name)
		}
	}
	presses := func(row int32, sign float64) bool { return row != noRow && (proof == nil || sign*proof.Rows[row] > 0) }
	for g, group := range m.Groups {
		if group.MaxShifts != nil && presses(m.countRow[g], -1) {
			most = append(most, fmt.Sprintf("%s (%d)", group.Name, *group.MaxShifts))
		}
		if orZero(group.MinShifts) > 0 && presses(m.countRow[g], 1) {
			least = append(least, fmt.Sprintf("%s (%d)", group.Name, *group.MinShifts))
		}
		if presses(m.workRow[g], -1) {
			average = append(average, fmt.Sprintf("%s (%g)", group.Name, *group.MaxAverageWork))
		}
	}
	text := "no plan drives all the tasks"
	if tasks != nil {
		text = "no plan drives all of the tasks " + list(tasks)
	}
	for k, names := range [][]string{most, least, average} {
		if names != nil {
			text += []string{" within max_shifts of ", " with min_shifts of ", " within max_average_work of "}[k] + list(names)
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
	return text
}
