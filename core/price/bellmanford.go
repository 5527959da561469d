package price

import (
	"context"
	"math"
	"slices"
)

const (
	// cyclesPerRound ends the search for more cycles.
	cyclesPerRound = 500
	// These shares of an edge's duals and of its cost count as rounding error. Cycles in the
	// master's basis cost zero only up to that.
	dualNoise, costNoise = 1e-11, 4e-16
)

func (w *walker) noise(edge uint32) float64 {
	cost := w.request.CostWeight * w.network.Tariffs.Cost[w.subgraph.Tariff(edge)]
	return w.request.Noise + costNoise*math.Abs(cost) + dualNoise*math.Abs(w.prices[edge]-cost)
}

// findPotentials runs Bellman-Ford from all vertices at once, for potentials under which no inner
// edge is negative. Each negative cycle in the way is returned, and loses an edge for the rest of
// the round. Settled is false if it gave up first.
func (w *walker) findPotentials(ctx context.Context) (cycles []Priced, settled bool, err error) {
	s := w.subgraph
	w.potential = resize(w.potential, s.Vertices())
	clear(w.potential)
	var active []uint32
	for edge, price := range w.prices[:s.First[s.Source()]] {
		if price < 0 && s.Head[edge] != 0 {
			active = append(active, w.tail[edge])
		}
	}
	if active = slices.Compact(active); len(active) == 0 {
		return nil, true, nil
	}
	slices.Reverse(active) // upstream first, so that one pass settles a chain
	link := slices.Repeat([]uint32{noEdge}, s.Vertices())
	waiting := make([]bool, s.Vertices())
	for scanned := 0; len(active) > 0; {
		var next []uint32
		for _, v := range active {
			waiting[v] = false
			for edge := s.First[v]; edge < s.First[v+1]; edge++ {
				head, value := s.Head[edge], w.potential[v]+w.prices[edge]
				if head == 0 || value >= w.potential[head] || value >= w.potential[head]-w.noise(edge)-costNoise*math.Abs(value) {
					continue
				}
				w.potential[head], link[head] = value, edge
				if !waiting[head] {
					waiting[head], next = true, append(next, head)
				}
			}
		}
		if scanned += len(active); scanned >= s.Vertices() {
			scanned, cycles = 0, append(cycles, w.breakCycles(link)...)
			if err = ctx.Err(); err != nil || len(cycles) >= cyclesPerRound {
				return cycles, false, err
			}
		}
		active = next
	}
	return cycles, true, nil
}

// breakCycles returns the cycles among the links, which are all negative, and closes the
// cheapest edge of each.
func (w *walker) breakCycles(link []uint32) (cycles []Priced) {
	visitor := make([]int, len(link))
	for start := range link {
		v := uint32(start)
		for visitor[v] == 0 && link[v] != noEdge {
			visitor[v] = start + 1
			v = w.tail[link[v]]
		}
		if visitor[v] != start+1 {
			continue
		}
		cycle := []uint32{link[v]}
		for u := w.tail[link[v]]; u != v; u = w.tail[link[u]] {
			cycle = append(cycle, link[u])
		}
		slices.Reverse(cycle)
		lowest := slices.Index(cycle, slices.Min(cycle)) // one spelling per cycle, for the pool
		cycles = append(cycles, w.newColumn(slices.Concat(cycle[lowest:], cycle[:lowest])))
		cheapest := slices.MinFunc(cycle, func(a, b uint32) int { return compare(w.prices[a], w.prices[b]) })
		w.prices[cheapest], link[w.subgraph.Head[cheapest]] = math.Inf(1), noEdge
	}
	return cycles
}
