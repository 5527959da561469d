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
		case keeps:
			old := m.keepable[means.index]
			d.group, d.tasks, d.drives = old.group, old.tasks, old.drives
		case drives, rides, leavesOut:
			d.tasks, d.drives = append(d.tasks, int(means.index)), append(d.drives, means.role != rides)
		}
	}
	return d
}

func (m *model) route(d duty) column.Route {
	route := column.Route{Edges: d.edges, Group: d.group, Flow: d.flow, Items: make([]int64, len(d.tasks))}
	for k, task := range d.tasks {
		if route.Items[k] = int64(task); !d.drives[k] {
			route.Items[k] += int64(len(m.Tasks))
		}
	}
	return route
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
// the shifts that did in the previous plan, or else by the first that can; the others ride.
// A relaxed plan has no such order, and keeps its surplus drivers.
func (m *model) shifts(paths []column.Path, relaxed bool) []Shift {
	return m.named(m.duties(paths, relaxed), relaxed)
}

func (m *model) named(duties []duty, relaxed bool) []Shift {
	if !relaxed {
		duties = m.withRoles(duties)
	}
	shifts, olds, taken, number := slices.Clone(m.locked), m.counterparts(duties), map[string]bool{}, 0
	for _, shift := range slices.Concat(m.locked, m.previous) {
		taken[shift.ID] = true
	}
	for i, d := range duties {
		shift := Shift{Group: m.Groups[d.group].Name, Rides: []string{}, Flow: d.flow}
		if old := olds[i]; old != nil && slices.Equal(old.drives, d.drives) {
			shift.ID, shift.kept = old.name, true
		}
		for shift.ID == "" {
			if number++; !taken[fmt.Sprint("S", number)] {
				shift.ID = fmt.Sprint("S", number)
			}
		}
		for k, t := range d.tasks {
			if shift.Tasks = append(shift.Tasks, m.Tasks[t].Name); !d.drives[k] {
				shift.Rides = append(shift.Rides, m.Tasks[t].Name)
			}
		}
		shifts = append(shifts, shift)
	}
	return shifts
}

// withRoles makes passengers of the surplus drivers. A duty that was an old shift first gets what that
// drove, and last what it rode.
func (m *model) withRoles(duties []duty) []duty {
	const asBefore, afresh, unlikeBefore = 0, 1, 2
	lacking, settled, olds := slices.Clone(m.lacking), slices.Clone(duties), m.counterparts(duties)
	for i := range settled {
		settled[i].drives = make([]bool, len(duties[i].tasks))
	}
	for turn := range unlikeBefore + 1 {
		for i, d := range duties {
			for k, t := range d.tasks {
				own := afresh
				if olds[i] != nil {
					if own = unlikeBefore; olds[i].drives[k] {
						own = asBefore
					}
				}
				if own == turn && d.drives[k] && (lacking[t] > 0 || !m.covered[t]) {
					settled[i].drives[k] = true
					lacking[t]--
				}
			}
		}
	}
	return settled
}

// described gives shifts their costs, minutes and activities.
func (m *model) described(shifts []Shift) []Shift {
	full := make([]Shift, len(shifts))
	for i, shift := range shifts {
		full[i] = m.replay(shift, &check.Report{}).shift
	}
	return full
}
