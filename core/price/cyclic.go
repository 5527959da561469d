package price

import (
	"context"
	"math"

	"scfsolver/core/graph"
)

// priceCyclic returns negative cycles if there are any, the best path to each exit, and the
// best from each entry. Dijkstra's algorithm does it alone unless an inner edge is negative.
func (w *walker) priceCyclic(ctx context.Context) (Response, error) {
	cycles, settled, err := w.findPotentials(ctx)
	response, s := emptyResponse(), w.subgraph
	if settled {
		w.dijkstraForward()
		response = w.pathBound()
		if response.Least < w.request.Below {
			response.Columns = append(response.Columns, w.pathThrough(w.forward.link[0]))
		}
		for _, exit := range s.Exits {
			if exit.Edge != w.forward.link[0] && w.hasRoom() && w.forward.distance[w.tail[exit.Edge]]+w.prices[exit.Edge] < w.request.Below {
				response.Columns = append(response.Columns, w.pathThrough(exit.Edge))
			}
		}
		if entries := s.First[s.Source()]; len(s.Head)-int(entries) > 1 && response.Least < w.request.Below {
			w.dijkstraBackward()
			for edge := int(entries); edge < len(s.Head); edge++ {
				if w.hasRoom() && w.through(edge) < w.request.Below {
					response.Columns = append(response.Columns, w.pathThrough(uint32(edge)))
				}
			}
		}
	}
	if len(cycles) > 0 {
		response.Least, response.Gain = math.Inf(-1), math.Inf(-1)
		if !math.IsInf(w.request.Below, -1) {
			response.Columns = append(response.Columns, cycles...)
		}
	}
	return response, err
}

func (w *walker) dijkstraForward() {
	s, t := w.subgraph, &w.forward
	w.dijkstra(t, s.Source(), 0, func(v uint32) {
		from, distance, before := s.First[v], t.distance, t.distance[v]
		heads := s.Head[from:s.First[v+1]]
		prices := w.prices[from:][:len(heads)]
		for k, next := range heads {
			if after := before + prices[k]; after < distance[next] {
				w.reach(t, next, after, from+uint32(k), -w.potential[next])
			}
		}
	})
}

func (w *walker) dijkstraBackward() {
	s, t := w.subgraph, &w.backward
	into := graph.GroupBy(s.Vertices(), len(s.Head), func(edge int) int { return int(s.Head[edge]) })
	w.dijkstra(t, 0, s.Source(), func(v uint32) {
		for _, edge := range into.Of(int(v)) {
			next := w.tail[edge]
			w.reach(t, next, t.distance[v]+w.prices[edge], uint32(edge), w.potential[next])
		}
	})
}

// dijkstra grows a tree from one terminal. The edges at both terminals may be negative, since
// the root is settled first and the goal never.
func (w *walker) dijkstra(t *tree, root, goal uint32, expand func(vertex uint32)) {
	t.reset(w.subgraph.Vertices(), root)
	w.settled = resize(w.settled, w.subgraph.Vertices())
	clear(w.settled)
	for w.frontier.Push(root, 0, 0); w.frontier.Len() > 0; {
		if v := w.frontier.Pop(); v != goal && !w.settled[v] {
			w.settled[v] = true
			expand(v)
		}
	}
}

func (w *walker) reach(t *tree, vertex uint32, distance float64, edge uint32, offset float64) {
	if distance < t.distance[vertex] && !w.settled[vertex] {
		t.distance[vertex], t.link[vertex] = distance, edge
		w.frontier.Push(vertex, distance+offset, 0)
	}
}
