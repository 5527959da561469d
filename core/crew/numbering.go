package crew

import (
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// numbering shows tasks as sets, and knows a route by its group and tasks. Its edges are those of
// the network. In a route that comes in, the number of tasks is added to those that it rides. A
// route of noGroup stands for a missing driver.
type numbering struct {
	column.Identity
	*model
}

const noGroup = -1

func (m *model) numbering() column.Numbering {
	return numbering{column.Identity{Network: m.network, Sets: len(m.Tasks)}, m}
}

func (n numbering) Route(c *column.Column) column.Route {
	route, d := n.Identity.Route(c), n.dutyOf(c)
	route.Group = d.group
	for _, task := range d.tasks {
		route.Items = append(route.Items, int64(task))
	}
	return route
}

func (n numbering) Walk(route column.Route) ([]int64, error) {
	walks, faults := n.Walks([]column.Route{route})
	return walks[0], faults[0]
}

func (n numbering) Walks(routes []column.Route) (walks [][]int64, faults []error) {
	walks, faults = make([][]int64, len(routes)), make([]error, len(routes))
	if n.network.Remote != nil {
		found, err := n.traceElsewhere(routes)
		if err != nil {
			return walks, slices.Repeat([]error{err}, len(routes))
		}
		walks = found
	}
	for i, route := range routes {
		walks[i], faults[i] = n.walk(route, walks[i])
	}
	return walks, faults
}

// walk takes what other processes have found for the route, if anything.
func (n numbering) walk(route column.Route, found []int64) ([]int64, error) {
	items, count := route.Items, int64(len(n.Tasks))
	switch {
	case route.Group < noGroup || route.Group >= len(n.Groups) || route.Group == noGroup && n.UncoveredCost == nil:
		return nil, graph.Invalid("there is no group %d", route.Group)
	case len(items) == 0:
		return nil, graph.Invalid("it has no tasks")
	case slices.Min(items) < 0 || slices.Max(items) >= 2*count:
		return nil, graph.Invalid("tasks are numbered from 0 to %d", count-1)
	case route.Group == noGroup && n.network.Rows[items[0]%count].Free():
		return nil, nil
	}
	if kept := n.keptWalk(route); kept != nil {
		return kept, nil
	}
	if found != nil {
		return found, nil
	}
	if walk := n.trace(route); walk != nil {
		return walk, nil
	}
	names := graph.List(len(items), func(i int) string { return n.Tasks[items[i]%count].Name })
	if route.Group == noGroup {
		return nil, graph.Invalid("a missing driver is for one task, not for %s", names)
	}
	return nil, graph.Invalid("the rules allow group %s no shift of the tasks %s", n.Groups[route.Group].Name, names)
}

func (n numbering) Duals(duals *column.Certificate) column.Duals {
	all := n.Identity.Duals(duals)
	_, all.Ends = n.Prices(duals.Rows, nil)
	for group, price := range all.Ends {
		all.Ends[group] = -price
	}
	return all
}

// Prices has an end for each group: what one more of its shifts pays for the limits on their number.
func (n numbering) Prices(duals []float64, _ func(edge int64) float64) (edges, ends []float64) {
	ends = make([]float64, len(n.countRow))
	for g, row := range n.countRow {
		if ends[g] -= duals[len(duals)-1]; row != noRow {
			ends[g] -= duals[row]
		}
	}
	return nil, ends
}
