package labelling

import (
	"context"
	"math"
	"slices"
)

// fillClockTable fills the one table along the clock that serves all windows, and adds its work.
func (w *worker) fillClockTable(ctx context.Context, p *pricedGraph, work *int64) error {
	k := slices.IndexFunc(p.scales, func(s scale) bool { return s.resource == p.clock.resource })
	if k < 0 || len(p.origins) == 0 {
		return nil
	}
	all := p.windows(0, 0)[0]
	w.turnTo(ctx, p, all)
	err := w.fill(&p.clockTable, &p.scales[k], all.latest)
	*work += w.tableWork
	return err
}

// sieveWork is that of each arc out of a live vertex.
const sieveWork = 2

// sieve leaves live the vertices where the cheapest way from the window's starts, whatever it uses, and
// the clock table's way on cost less than the ceiling together. Near the optimum those are few.
func (w *worker) sieve() {
	p, t, reach := w.graph, &w.graph.clockTable, resize(w.reach, int(w.end-w.first))
	for k := range reach {
		reach[k] = float32(math.Inf(1))
	}
	w.live, w.reach = w.live[:0], reach
	w.tableWork += sieveWork * int64(len(reach))
	for v := w.first; v < w.end; v++ {
		cost := reach[v-w.first]
		for _, l := range p.starts.of(v) {
			if w.holds(l.arc) && l.least < cost {
				cost = l.least
			}
		}
		if cost > math.MaxFloat32 {
			continue
		}
		if rest := t.at(v, uint32(t.cell(max(p.time[v]-w.latest, 0), v))); float64(cost)+float64(rest)-w.slack >= w.ceiling {
			continue
		}
		w.live = append(w.live, v)
		for _, l := range p.out.of(v) {
			if l.vertex >= w.end {
				break
			}
			w.tableWork += sieveWork
			reach[l.vertex-w.first] = min(reach[l.vertex-w.first], cost+l.least)
		}
	}
}

// holds tells whether a start belongs to the window.
func (w *worker) holds(start uint32) bool {
	origin := w.graph.arrivals[start].origin
	return w.earliest <= origin && origin <= w.latest
}
