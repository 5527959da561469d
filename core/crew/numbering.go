package crew

import (
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// numbering shows tasks as sets, and knows a route by its group and tasks. Its edges are those
// of the stored graph.
type numbering struct {
	column.Identity
	*model
}

func (m *model) numbering() column.Numbering {
	return numbering{column.Identity{Network: m.network, Sets: len(m.problem.Tasks)}, m}
}

func (n numbering) Route(c *column.Column) column.Route {
	route, labels := n.Identity.Route(c), column.Labels(n.network, c.Edges)
	route.Group = n.startOf[labels[0]]
	for _, label := range labels {
		if task, isTask := n.taskOf(label); isTask {
			route.Items = append(route.Items, int64(task))
		}
	}
	return route
}

func (n numbering) Walk(route column.Route) ([]int64, error) {
	p, tasks := n.problem, route.Items
	switch {
	case route.Group < 0 || route.Group >= len(p.Groups):
		return nil, graph.Invalid("there is no group %d", route.Group)
	case len(tasks) == 0:
		return nil, graph.Invalid("it has no tasks")
	case slices.Min(tasks) < 0 || slices.Max(tasks) >= int64(len(p.Tasks)):
		return nil, graph.Invalid("tasks are numbered from 0 to %d", len(p.Tasks)-1)
	}
	for _, s := range n.network.Subgraphs {
		t := tracer{model: n.model, subgraph: s, tasks: tasks, failed: map[[2]uint32]bool{}}
		for edge := s.First[s.Source()]; edge < s.First[s.Source()+1]; edge++ {
			if n.startOf[s.Label(edge)] == route.Group && t.follow(edge, 0) {
				slices.Reverse(t.walk)
				return t.walk, nil
			}
		}
	}
	return nil, graph.Invalid("the rules allow group %s no shift of the tasks %s", p.Groups[route.Group].Name,
		graph.List(len(tasks), func(i int) string { return p.Tasks[tasks[i]].Name }))
}

// tracer finds the walk that visits some tasks. The labels do not say which waiting line leads
// to the next task, so it backtracks.
type tracer struct {
	*model
	subgraph *graph.Subgraph
	tasks    []int64
	// failed marks the pairs of a vertex and a count of visited tasks that lead nowhere.
	failed map[[2]uint32]bool
	// walk is found from its end.
	walk []int64
}

// follow tells whether the tasks after the first `visited` can be done from an edge on.
func (t *tracer) follow(edge uint32, visited int) bool {
	s := t.subgraph
	vertex := s.Head[edge]
	if task, isTask := t.taskOf(s.Label(edge)); isTask {
		if visited == len(t.tasks) || t.tasks[visited] != int64(task) {
			return false
		}
		visited++
	}
	state, found := [2]uint32{vertex, uint32(visited)}, vertex == 0 && visited == len(t.tasks)
	if t.failed[state] {
		return false
	}
	for next := s.First[vertex]; next < s.First[vertex+1] && !found; next++ {
		found = t.follow(next, visited)
	}
	if t.failed[state] = !found; found {
		t.walk = append(t.walk, s.FirstEdge+int64(edge))
	}
	return found
}

// Prices has an end for each group: what one more of its shifts pays for the limits on their number.
func (n numbering) Prices(duals []float64, _ func(edge int64) float64) (edges, ends []float64) {
	ends = make([]float64, len(n.groupRow))
	for g, row := range n.groupRow {
		if ends[g] -= duals[len(duals)-1]; row >= 0 {
			ends[g] -= duals[row]
		}
	}
	return nil, ends
}
