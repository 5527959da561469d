package labelling

import (
	"cmp"
	"slices"
)

// Path is a legal path from the source to the sink.
type Path struct {
	// Edges are the subgraph's.
	Edges []uint32
	Cost  float64
}

// route is a path as arcs, from the sink back.
type route struct {
	arcs []uint32
	cost float64
}

// Sharers is how many paths of one pass may share a row before it stops earning them a place.
const Sharers = 2

// traceWork is that of each arc of a path that is looked at.
const traceWork = 12

// routes returns the window's best path, and then each that enters a wanted row which few better ones do.
func (w *worker) routes(q *Query) (routes []route) {
	slices.SortFunc(w.endings, func(a, b ending) int {
		return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.arc, b.arc), cmp.Compare(a.label, b.label))
	})
	w.entered = resize(w.entered, len(q.Wanted))
	clear(w.entered)
	var arcs []uint32
	for k, e := range w.endings {
		if e.cost >= q.Below {
			break
		}
		arcs = append(arcs[:0], e.arc)
		for number := e.label; number != noParent; number = w.labels[number].parent {
			arcs = append(arcs, w.labels[number].arc)
		}
		if w.labelWork += traceWork * int64(4+len(arcs)); w.graph.admit(arcs, k == 0, q.Wanted, w.entered) {
			routes = append(routes, route{slices.Clone(arcs), e.cost})
		}
	}
	return routes
}

// admit tells whether a path earns a place, and if so counts it in the rows that it enters.
func (g *Graph) admit(arcs []uint32, isBest bool, wanted []bool, entered []uint8) bool {
	earns := func(a uint32) bool {
		return slices.ContainsFunc(g.rowsOf(a), func(row int32) bool { return wanted[row] && entered[row] < Sharers })
	}
	if !isBest && !slices.ContainsFunc(arcs, earns) {
		return false
	}
	for _, a := range arcs {
		for _, row := range g.rowsOf(a) {
			entered[row] = min(entered[row]+1, Sharers)
		}
	}
	return true
}

// paths chooses among the routes of all windows as each chose among its own.
func (g *Graph) paths(routes []route, wanted []bool) (paths []Path) {
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Compare(a.cost, b.cost) })
	entered := make([]uint8, len(wanted))
	for k, r := range routes {
		if !g.admit(r.arcs, k == 0, wanted, entered) {
			continue
		}
		path := Path{Edges: make([]uint32, 0, 3*len(r.arcs)), Cost: r.cost}
		for _, a := range slices.Backward(r.arcs) {
			path.Edges = append(path.Edges, g.edgesOf(a)...)
		}
		paths = append(paths, path)
	}
	return paths
}
