package crew

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// trace returns a route's walk in the first of the subgraphs held here that has one, or nil.
func (m *model) trace(route column.Route) []int64 {
	for _, s := range m.network.Subgraphs {
		if s.Outline != nil || s == m.kept || (s == m.shortfalls) != (route.Group == noGroup) {
			continue
		}
		t := &tracer{model: m, subgraph: s, group: route.Group, items: route.Items, best: map[progress]onward{}}
		if walk := t.cheapest(progress{vertex: s.Source()}); walk != nil {
			return walk
		}
	}
	return nil
}

// detour is the network's Detour: the same shift, but riding the tasks that have their drivers.
func (m *model) detour(edges []int64, closed []bool) []int64 {
	s, first := m.network.Locate(edges[0])
	if s.Rules == nil {
		return nil
	}
	d := m.dutyOf(&column.Column{Edges: edges})
	for k, task := range d.tasks {
		d.drives[k] = d.drives[k] && !closed[task]
	}
	t := &tracer{model: m, subgraph: s, group: d.group, items: m.route(d).Items, best: map[progress]onward{}}
	if rest := t.cheapest(progress{vertex: s.Head[first]}); rest != nil { // the edge to a start has no rule
		return append(edges[:1:1], rest...)
	}
	return nil
}

// tracer finds the cheapest walk that visits some tasks. The tariffs do not say which waiting line
// leads to the next task, so it tries them all.
type tracer struct {
	*model
	subgraph *graph.Subgraph
	group    int
	items    []int64
	best     map[progress]onward
	machine  rules.Machine
}

// progress is a vertex, with the number of tasks visited up to and at it, and the state of the rules there.
type progress struct {
	vertex  uint32
	visited int
	state   rules.State
}

type onward struct {
	cost float64
	edge uint32
	next progress
}

// wrongRole outweighs every cost. A task is taken in the other role only where the graph has no choice.
const wrongRole = 1e13

// offers tells whether an edge from a vertex leads to a task in a role.
func (t *tracer) offers(vertex uint32, wanted meaning) bool {
	s := t.subgraph
	return slices.ContainsFunc(s.Head[s.First[vertex]:s.First[vertex+1]], func(head uint32) bool { return t.meanings[s.VertexTariff[head]] == wanted })
}

// mayBegin rules out most starts at a glance.
func (t *tracer) mayBegin(start uint32) bool {
	s, first := t.subgraph, t.items[0]%int64(len(t.Tasks))
	return slices.ContainsFunc(s.Head[s.First[start]:s.First[start+1]], func(head uint32) bool {
		means := t.meanings[s.VertexTariff[head]]
		return means.role != drives && means.role != rides || int64(means.index) == first
	})
}

func (t *tracer) cheapest(at progress) (walk []int64) {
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
	if at.vertex == 0 && at.visited == len(t.items) {
		return 0
	}
	if known, seen := t.best[at]; seen {
		return known.cost
	}
	s, best, count := t.subgraph, onward{cost: math.Inf(1)}, int64(len(t.Tasks))
	for edge := s.First[at.vertex]; edge < s.First[at.vertex+1]; edge++ {
		next, means, cost := progress{s.Head[edge], at.visited, at.state}, t.meanings[s.Tariff(edge)], t.network.Tariffs.Cost[s.Tariff(edge)]
		switch {
		case means.role == other:
		case means.role == starts && int(means.index) == t.group && len(t.items) > 0 && t.mayBegin(next.vertex):
		case means.role == starts || at.visited == len(t.items) || t.items[at.visited]%count != int64(means.index):
			continue
		default:
			wanted := meaning{drives, means.index}
			if t.items[at.visited] >= count {
				wanted.role = rides
			}
			if next.visited++; (means.role == rides) != (wanted.role == rides) {
				if cost += wrongRole; t.offers(at.vertex, wanted) {
					continue
				}
			}
		}
		if s.Rules != nil {
			var own float64
			if next.state, own = t.machine.Take(s.Rules, &s.Rules.Moves[s.Move[edge]], at.state); math.IsInf(own, 1) {
				continue
			}
			cost += own
		}
		rows, weights := t.network.Tariffs.Entries(s.Tariff(edge))
		for k, row := range rows {
			if slices.Contains(t.quotaRow, row) { // of the ways to end, take the one that leaves most of each share
				cost += weights[k]
			}
		}
		if cost += t.from(next); cost < best.cost {
			best = onward{cost, edge, next}
		}
	}
	t.best[at] = best
	return best.cost
}
