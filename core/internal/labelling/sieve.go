package labelling

import (
	"context"
	"math/bits"
	"slices"
	"sort"
)

// fillClockTable fills the one table along the clock that serves all windows, and adds its work.
func (w *worker) fillClockTable(ctx context.Context, p *pricedGraph, work *int64) error {
	k := slices.IndexFunc(p.scales, func(s *scale) bool { return s.resource == p.clock.resource })
	if k < 0 || len(p.origins) == 0 {
		return nil
	}
	all := p.windows(0, 0)[0]
	w.turnTo(ctx, p, all)
	w.keepAll()
	err := w.fill(&p.clockTable, p.scales[k], all.latest)
	*work += w.tableWork
	return err
}

// sieveWork is that of each vertex that is reached, and of each arc out of a live one.
const sieveWork = 5

// sieve leaves live the vertices where the cheapest way from the window's starts, whatever it uses, and
// the clock table's way on cost less than the ceiling together. Near the optimum those are few, and it
// touches no others but their neighbours.
func (w *worker) sieve() {
	p, t := w.graph, &w.graph.clockTable
	w.reach, w.reached = resize(w.reach, int(w.end-w.first)), resize(w.reached, int(w.end-w.first)/64+1)
	clear(w.reached)
	reach, reached, first := w.reach, w.reached, w.first
	arrive := func(v uint32, cost float32) {
		if word, bit := &reached[(v-first)/64], uint64(1)<<((v-first)%64); *word&bit == 0 || cost < reach[v-first] {
			*word, reach[v-first] = *word|bit, cost
		}
	}
	from := sort.Search(len(p.byOrigin), func(k int) bool { return p.arrivals[p.byOrigin[k].arc].origin >= w.earliest })
	for _, l := range p.byOrigin[from:] {
		if !w.holds(l.arc) {
			break
		}
		arrive(l.vertex, float32(p.least[l.arc]))
	}
	for word := range reached {
		for ; reached[word] != 0; reached[word] &= reached[word] - 1 {
			v := first + uint32(64*word+bits.TrailingZeros64(reached[word]))
			cost, rest := reach[v-first], t.at(v, uint32(t.cell(max(p.time[v]-w.latest, 0), v)))
			if w.tableWork += sieveWork; float64(cost)+float64(rest)-w.slack >= w.ceiling {
				continue
			}
			w.live = append(w.live, v)
			for _, l := range p.out.of(v) {
				if l.vertex >= w.end {
					break
				}
				w.tableWork += sieveWork
				arrive(l.vertex, cost+l.least)
			}
		}
	}
}

// holds tells whether a start belongs to the window.
func (w *worker) holds(start uint32) bool {
	origin := w.graph.arrivals[start].origin
	return w.earliest <= origin && origin <= w.latest
}
