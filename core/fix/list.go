package fix

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// ListSchedule offers a plan that needs no relaxation. It takes the tasks in the order of
// the graph, and appends each to the path where it costs least, or starts a path for it. That is the list
// rule of machine scheduling, and the concurrent scheduler of vehicles. It is for few, long paths in an
// acyclic network with tariffs on its edges, where no columns fit together until the duals are right.
func (s *Search) ListSchedule() {
	l := lister{plan: s.newPlan(nil), budget: leastListWork + listWork*s.Network.Edges()}
	for _, subgraph := range s.Network.Subgraphs {
		l.open = append(l.open, partialPath{subgraph: subgraph, vertex: subgraph.Source()})
	}
	for _, next := range tasksInOrder(s.Network) {
		for l.isOpen(next) {
			if !l.serve(next) {
				return
			}
		}
	}
	p := s.newPlan(nil)
	for _, path := range l.open[len(s.Network.Subgraphs):] {
		ended, possible := l.ended(path)
		if !possible {
			return
		}
		p.add(column.Path{Column: column.Along(s.Network, slices.Concat(path.edges, ended.edges)), Flow: 1})
	}
	s.offerRounding(p)
}

// A list schedule may read listWork times the network's edges, and leastListWork more.
const listWork, leastListWork = 50, 1_000_000

// task is a row that needs flow, or an edge that does. The other field is none.
type task struct {
	row  int32
	edge int64
}

const none = -1

// toSink is what is left of a path once all tasks are served.
var toSink = task{none, none}

// tasksOn returns the tasks of an edge. Those at a source only count paths.
func tasksOn(network *graph.Network, s *graph.Subgraph, edge uint32, buffer []task) []task {
	tasks := buffer[:0]
	if s.Head[edge] == 0 || edge >= s.First[s.Source()] {
		return tasks
	}
	rows, _ := network.Tariffs.Entries(s.Tariff(edge))
	for _, row := range rows {
		if network.Rows[row].Lower > 0 {
			tasks = append(tasks, task{row, none})
		}
	}
	if lower, _ := network.Bounds(s.FirstEdge + int64(edge)); lower > 0 {
		tasks = append(tasks, task{none, s.FirstEdge + int64(edge)})
	}
	return tasks
}

// tasksInOrder goes by the first vertex that an edge of each task leads to.
func tasksInOrder(network *graph.Network) (order []task) {
	listed := map[task]bool{}
	var tasks []task
	for _, s := range network.Subgraphs {
		into := graph.GroupBy(s.Vertices(), s.Edges(), func(edge int) int { return int(s.Head[edge]) })
		for _, edge := range slices.Backward(into.Members) {
			tasks = tasksOn(network, s, uint32(edge), tasks)
			for _, own := range tasks {
				if !listed[own] {
					listed[own], order = true, append(order, own)
				}
			}
		}
	}
	return order
}

// lister has the activities of its partial paths in its plan.
type lister struct {
	*plan
	// open begins with an empty path for each subgraph.
	open    []partialPath
	machine rules.Machine
	budget  int64
}

// partialPath leads from the source to a vertex.
type partialPath struct {
	subgraph *graph.Subgraph
	vertex   uint32
	state    rules.State
	edges    []int64
	cost     float64
}

func (l *lister) isOpen(t task) bool {
	if t.row != none {
		return l.lacks(t.row, 1)
	}
	lower, _ := l.network.Bounds(t.edge)
	for _, path := range l.open {
		if slices.Contains(path.edges, t.edge) {
			lower--
		}
	}
	return lower > 0
}

// serve appends a task to some path, and tells whether it could. It prefers the paths that could then end.
func (l *lister) serve(t task) bool {
	var best partialPath
	chosen, least, canEnd := -1, math.Inf(1), false
	for i, path := range l.open {
		before, _ := l.ended(path)
		l.search(path, t, func(next partialPath) {
			after, possible := l.ended(next)
			if cost := next.cost + after.cost - before.cost; possible && !canEnd || possible == canEnd && cost < least {
				best, chosen, least, canEnd = next, i, cost, possible
			}
		})
	}
	if chosen < 0 {
		return false
	}
	l.count(column.New(&l.network.Tariffs, best.edges, column.Tariffs(l.network, best.edges)), 1)
	if best.edges = slices.Concat(l.open[chosen].edges, best.edges); chosen < len(l.network.Subgraphs) {
		l.open = append(l.open, best)
	} else {
		l.open[chosen] = best
	}
	return true
}

// ended returns the cheapest way from a path to the sink. An empty path needs none.
func (l *lister) ended(path partialPath) (best partialPath, possible bool) {
	if path.edges == nil {
		return best, true
	}
	l.search(path, toSink, func(way partialPath) {
		if !possible || way.cost < best.cost {
			best, possible = way, true
		}
	})
	return best, possible
}

// search visits the ways on from a path that serve no task before the one sought. They have only their
// own edges and costs. It passes through each vertex once.
func (l *lister) search(path partialPath, sought task, visit func(partialPath)) {
	s, passed := path.subgraph, map[uint32]bool{}
	var tasks []task
	path.edges, path.cost = nil, 0
	// A way in the queue has only its last edge, and the place of the way before it.
	queue, before := []partialPath{path}, []int{none}
	for at := 0; at < len(queue) && l.budget > 0; at++ {
		from := queue[at]
		for edge := s.First[from.vertex]; edge < s.First[from.vertex+1]; edge++ {
			l.budget--
			head := s.Head[edge]
			tasks = tasksOn(l.network, s, edge, tasks)
			arrives := slices.Contains(tasks, sought) || sought == toSink && head == 0
			if !arrives && (len(tasks) > 0 || passed[head]) {
				continue
			}
			if next, legal := l.extended(from, edge); legal && arrives {
				for k := at; k > 0; k = before[k] {
					next.edges = append(next.edges, queue[k].edges[0])
				}
				slices.Reverse(next.edges)
				l.budget -= int64(len(next.edges))
				visit(next)
			} else if legal {
				passed[head], queue, before = true, append(queue, next), append(before, at)
			}
		}
	}
}

// extended tells whether the rules, the rows and the edge's capacity allow a path to take an edge. Next has that edge alone.
func (l *lister) extended(path partialPath, edge uint32) (next partialPath, legal bool) {
	s, number, tariff := path.subgraph, path.subgraph.FirstEdge+int64(edge), path.subgraph.Tariff(edge)
	next = partialPath{s, s.Head[edge], path.state, []int64{number}, path.cost + l.network.Tariffs.Cost[tariff]}
	if s.Rules != nil {
		state, cost := l.machine.Take(s.Rules, &s.Rules.Moves[s.Move[edge]], path.state)
		next.state, next.cost = state, next.cost+cost
	}
	rows, weights := l.network.Tariffs.Entries(tariff)
	return next, !math.IsInf(next.cost, 1) && l.room(&column.Column{Edges: next.edges, Rows: rows, Weights: weights}) >= 1
}
