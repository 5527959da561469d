package fix

import (
	"context"

	"scfsolver/core/column"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/master"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// worker dives beside other workers. It carries nothing over from one dive to the next but its
// memory, so it does not matter which worker gets which dive.
type worker struct {
	*Search
	pricer     *price.Builtin
	relaxation *relax.Relaxation
}

func newWorker(s *Search, threads int) *worker {
	w := &worker{Search: s, pricer: s.Pricer.Fork(threads)}
	w.relaxation = relax.New(s.Network, s.Profile, w.pricer, master.NewFirstOrder(threads))
	w.relaxation.Threads = threads
	return w
}

// workers has one for each thread, made when it is first needed. Each also uses threads that the others leave
// free, up to its even share when it was made, as it keeps memory for each.
type workers struct {
	search *Search
	made   []*worker
}

func newWorkers(s *Search) *workers { return &workers{search: s} }

// each calls work for every index below count, side by side.
func (ws *workers) each(ctx context.Context, count int, work func(w *worker, i int) error) error {
	for len(ws.made) < min(count, ws.search.Threads) {
		ws.made = append(ws.made, newWorker(ws.search, ws.search.Threads/(len(ws.made)+1)))
	}
	return parallel.For(ctx, ws.search.Threads, count, func(w, i int) error { return work(ws.made[w], i) })
}

// reopen releases some of the fixed paths, and solves the relaxation of what is then open, from a state.
func (w *worker) reopen(ctx context.Context, state relax.Snapshot, fixed []column.Path, released []bool, rows []column.RowBounds, p pace) (*diver, error) {
	r, kept := w.relaxation, w.newPlan(nil)
	for i, path := range fixed {
		if !released[i] {
			kept.add(path)
		}
	}
	r.Meter = relax.Meter{}
	r.UseMaster(master.NewFirstOrder(w.relaxation.Threads))
	start := state
	start.Columns = nil
	r.Resume(&start, column.Restriction{Fixed: kept.paths, Rows: rows})
	for i, path := range fixed {
		if released[i] {
			r.Add(path)
		}
	}
	for _, path := range state.Columns {
		if !w.wastes(path.Column, state.Duals) {
			r.Add(path)
		}
	}
	w.pricer.Refocus(w.RootFocus.Widened())
	return &diver{Search: w.Search, relaxation: r, plan: kept, rows: rows, pace: p}, r.Improve(ctx, p.warmRounds)
}

// mostWaste is the worth of a column's rows that may be served already, in typical costs, for a worker to begin with it.
const mostWaste = 0.25

func (w *worker) wastes(c *column.Column, duals []float64) bool {
	if w.Network.Detour != nil { // it is mended instead
		return false
	}
	waste, rows := 0.0, w.relaxation.Rows()
	for k, row := range c.Rows {
		if rows[row].Free() {
			waste += c.Weights[k] * duals[row]
		}
	}
	return waste > mostWaste*w.Root.Typical()
}

// spent returns the work since the last reopen.
func (w *worker) spent() int64 { return w.relaxation.Meter.Work }
