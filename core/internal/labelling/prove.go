package labelling

import (
	"context"
	"math"
	"slices"
)

const (
	// A window's first proving pass keeps firstWidth labels at a vertex, and each later one `widening` times as many.
	firstWidth, widening = 16, 4
	// mostWaves bounds how often the budget that some windows left over goes to the others.
	mostWaves = 3
)

// prove bounds every window by its tables, and then by ever wider passes, until its bound meets its
// best path or the budget is spent. A graph's bound is that of its worst window, so all get an equal share.
func (e *Engine) prove(ctx context.Context, jobs []*job, q *Query) error {
	budgets := make([]int64, len(e.graphs))
	for i := range e.graphs {
		budgets[i] = int64(min(q.WorkPerEdge*float64(e.graphs[i].size), math.MaxInt64/2))
	}
	open := slices.Clone(jobs)
	for wave := 0; wave < mostWaves && len(open) > 0; wave++ {
		left, counts, best := slices.Clone(budgets), make([]int64, len(budgets)), slices.Repeat([]float64{math.Inf(1)}, len(budgets))
		for _, j := range jobs {
			left[j.graph], best[j.graph] = left[j.graph]-j.tableWork-j.labelWork, min(best[j.graph], j.best)
		}
		open = slices.DeleteFunc(open, func(j *job) bool { return j.bound >= best[j.graph] })
		for _, j := range open {
			counts[j.graph]++
		}
		for _, j := range open {
			j.best, j.budget = best[j.graph], left[j.graph]/counts[j.graph]
		}
		// One window that cannot go on holds the whole graph's bound down.
		stuck := slices.Repeat([]float64{math.Inf(1)}, len(budgets))
		for _, j := range open {
			if wave > 0 && j.budget < j.tableWork+2*j.lastWork {
				stuck[j.graph] = min(stuck[j.graph], j.bound)
			}
		}
		open = slices.DeleteFunc(open, func(j *job) bool { return j.bound >= stuck[j.graph] })
		if err := e.each(ctx, open, func(w *worker, j *job) error { return w.prove(ctx, &e.graphs[j.graph], j, q) }); err != nil {
			return err
		}
	}
	for k := range e.workers {
		e.workers[k].shrink()
	}
	return nil
}

func (w *worker) prove(ctx context.Context, p *pricedGraph, j *job, q *Query) error {
	w.proving, w.ceiling, w.slack = true, j.best, p.margin
	if err := w.begin(ctx, p, j.window, j.latest); err != nil {
		return err
	}
	j.bound = max(j.bound, min(w.tableBound()-p.margin, j.best))
	for limit := j.budget - w.tableWork; j.bound < j.best && w.labelWork+2*j.lastWork < limit; {
		before := w.labelWork
		w.width, w.ceiling = max(firstWidth, widening*j.width), j.best
		complete, err := w.pass(limit)
		if err != nil {
			return err
		}
		w.report(j, q)
		if j.lastWork = w.labelWork - before; !complete {
			break
		}
		j.width, j.bound = w.width, max(j.bound, min(w.ceiling, j.best))
	}
	return nil
}

// tableBound returns the least estimate of the window's starts.
func (w *worker) tableBound() float64 {
	p, least := w.graph, math.Inf(1)
	var cells [probedTables]uint16
	for _, v := range w.live {
		for _, l := range p.starts.of(v) {
			if w.holds(l.arc) {
				least = min(least, p.least[l.arc]+float64(w.lookUp(v, p.arrivals[l.arc].state, &cells)))
			}
		}
	}
	return least
}

// shrink gives back the memory of a wide pass.
func (w *worker) shrink() {
	if cap(w.labels) > mostLabels/20 {
		w.labels, w.probes = nil, nil
	}
}
