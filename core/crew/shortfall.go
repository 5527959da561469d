package crew

import (
	"fmt"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/column"
)

// addShortfalls gives each task a path of its own, which stands for a missing driver. Rows then
// stay hard, also those with an upper bound that no penalty may buy off.
func (m *model) addShortfalls() {
	var tariffs []int32
	supply := 0.0
	for t, lacking := range m.lacking {
		if !m.network.Rows[t].Free() {
			tariffs, supply = append(tariffs, m.tariffOf(t, leavesOut, *m.UncoveredCost+m.fare(t))), supply+lacking
		}
	}
	m.shortfalls = m.addSingles(tariffs, supply)
}

// withShortfalls adds a route for each driver that some routes leave missing.
func (m *model) withShortfalls(routes []column.Route) []column.Route {
	lacking, routes := slices.Clone(m.lacking), slices.Clone(routes)
	for _, route := range routes {
		for _, item := range route.Items {
			if item >= 0 && item < int64(len(lacking)) {
				lacking[item] -= route.Flow
			}
		}
	}
	for t, missing := range lacking {
		if missing > 0 {
			routes = append(routes, column.Route{Items: []int64{int64(t)}, Group: noGroup, Flow: missing})
		}
	}
	return routes
}

// uncoveredBy lists the tasks that shifts leave short of drivers, in the problem's order.
func (m *model) uncoveredBy(shifts []Shift, relaxed bool) []Uncovered {
	return m.uncoveredIn(m.tally(shifts, relaxed, &check.Report{}))
}

// uncoveredIn is uncoveredBy for shifts that have been tallied.
func (m *model) uncoveredIn(sums tally) []Uncovered {
	if m.UncoveredCost == nil {
		return m.impossible
	}
	uncovered, impossible := []Uncovered{}, m.impossible
	for t, drivers := range sums.drivers {
		task := &m.Tasks[t]
		switch wanted := m.driversOf(task); {
		case len(impossible) > 0 && impossible[0].Task == task.Name:
			uncovered, impossible = append(uncovered, impossible[0]), impossible[1:]
		case drivers >= float64(wanted)-check.Tolerance:
		case wanted == 1 && drivers == 0:
			uncovered = append(uncovered, Uncovered{task.Name, tooCostly, "this plan pays uncovered_cost rather than drive it"})
		default:
			message := fmt.Sprintf("it has %.4g of its %d drivers, and this plan pays uncovered_cost for the rest", drivers, wanted)
			uncovered = append(uncovered, Uncovered{task.Name, tooCostly, message})
		}
	}
	return uncovered
}
