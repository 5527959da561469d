package crew

import (
	"math"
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
	case found != nil:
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

// trace returns a route's walk in the first of the subgraphs held here that has one, or nil.
func (m *model) trace(route column.Route) []int64 {
	for _, s := range m.network.Subgraphs {
		if s.Outline != nil || (s == m.shortfalls) != (route.Group == noGroup) {
			continue
		}
		t := tracer{model: m, subgraph: s, group: route.Group, items: route.Items, best: map[progress]onward{}}
		if walk := t.cheapest(); walk != nil {
			return walk
		}
	}
	return nil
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

// tracer finds the cheapest walk that visits some tasks. The labels do not say which waiting line
// leads to the next task, so it tries them all.
type tracer struct {
	*model
	subgraph *graph.Subgraph
	group    int
	items    []int64
	best     map[progress]onward
}

// progress is a vertex, with the number of tasks visited up to and at it.
type progress struct {
	vertex  uint32
	visited int
}

type onward struct {
	cost float64
	edge uint32
	next progress
}

// wrongRole outweighs every cost. A task is taken in the other role only where the graph has no choice.
const wrongRole = 1e13

func (t *tracer) cheapest() (walk []int64) {
	at := progress{t.subgraph.Source(), 0}
	if math.IsInf(t.from(at), 1) {
		return nil
	}
	for ; at.vertex != 0; at = t.best[at].next {
		walk = append(walk, t.subgraph.FirstEdge+int64(t.best[at].edge))
	}
	return walk
}

// from returns the least cost of the rest, which is infinite if there is no way.
func (t *tracer) from(at progress) float64 {
	if at == (progress{0, len(t.items)}) {
		return 0
	}
	if known, seen := t.best[at]; seen {
		return known.cost
	}
	s, best, count := t.subgraph, onward{cost: math.Inf(1)}, int64(len(t.Tasks))
	for edge := s.First[at.vertex]; edge < s.First[at.vertex+1]; edge++ {
		next, means, cost := progress{s.Head[edge], at.visited}, t.meanings[s.Label(edge)], t.network.Labels.Cost[s.Label(edge)]
		switch {
		case means.role == other:
		case means.role == starts && int(means.index) == t.group:
		case means.role == starts || at.visited == len(t.items) || t.items[at.visited]%count != int64(means.index):
			continue
		default:
			if next.visited++; (means.role == rides) != (t.items[at.visited] >= count) {
				cost += wrongRole
			}
		}
		if cost += t.from(next); cost < best.cost {
			best = onward{cost, edge, next}
		}
	}
	t.best[at] = best
	return best.cost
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
