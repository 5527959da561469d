package crew

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/column"
)

// duty is a path, read as the problem's numbers.
type duty struct {
	// group is noGroup for the path of a missing driver.
	group  int
	tasks  []int
	drives []bool
	flow   float64
	edges  []int64
}

func (m *model) dutyOf(c *column.Column) duty {
	d := duty{group: noGroup, flow: 1, edges: c.Edges}
	for _, tariff := range c.Tariffs(m.network) {
		switch means := m.meanings[tariff]; means.role {
		case starts:
			d.group = int(means.index)
		case drives, rides, leavesOut:
			d.tasks, d.drives = append(d.tasks, int(means.index)), append(d.drives, means.role != rides)
		}
	}
	return d
}

func (m *model) duties(paths []column.Path, relaxed bool) (duties []duty) {
	for _, path := range paths {
		d, copies := m.dutyOf(path.Column), int(math.Round(path.Flow))
		if relaxed {
			d.flow, copies = path.Flow, 1
		}
		if d.group != noGroup {
			duties = append(duties, slices.Repeat([]duty{d}, copies)...)
		}
	}
	slices.SortStableFunc(duties, func(a, b duty) int {
		return cmp.Or(a.group-b.group, int(m.Tasks[a.tasks[0]].Departure-m.Tasks[b.tasks[0]].Departure), slices.Compare(a.tasks, b.tasks))
	})
	return duties
}

// shifts returns the locked shifts, and then the paths with names and roles. A task is driven by
// the first shifts that can; the later ones ride. A relaxed plan has no such order, and keeps its
// surplus drivers.
func (m *model) shifts(paths []column.Path, relaxed bool) []Shift {
	return m.named(m.duties(paths, relaxed), relaxed)
}

func (m *model) named(duties []duty, relaxed bool) []Shift {
	shifts, lacking, taken, number := slices.Clone(m.locked), slices.Clone(m.lacking), map[string]bool{}, 0
	for _, shift := range m.locked {
		taken[shift.ID] = true
	}
	for _, d := range duties {
		shift := Shift{Group: m.Groups[d.group].Name, Rides: []string{}, Flow: d.flow}
		for shift.ID == "" || taken[shift.ID] {
			number++
			shift.ID = fmt.Sprint("S", number)
		}
		for k, t := range d.tasks {
			if shift.Tasks = append(shift.Tasks, m.Tasks[t].Name); !d.drives[k] || lacking[t] <= 0 && m.covered[t] && !relaxed {
				shift.Rides = append(shift.Rides, m.Tasks[t].Name)
			} else {
				lacking[t]--
			}
		}
		shifts = append(shifts, shift)
	}
	return shifts
}

// described gives shifts their costs, minutes and activities.
func (m *model) described(shifts []Shift) []Shift {
	full := make([]Shift, len(shifts))
	for i, shift := range shifts {
		full[i], _ = m.replay(shift, &check.Report{})
	}
	return full
}
