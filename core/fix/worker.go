package fix

import (
	"context"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/master"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// worker dives beside other workers. It carries nothing over from one dive to the next but its
// memory, so it does not matter which worker gets which dive.
type worker struct {
	*Search
	threads    int
	pricer     *price.Builtin
	relaxation *relax.Relaxation
}

// newWorkers shares the threads among up to `most` workers.
func newWorkers(s *Search, most int) (workers []*worker) {
	count := min(s.Threads, most)
	for range count {
		w := &worker{Search: s, threads: s.Threads / count}
		w.pricer = s.Pricer.Fork(w.threads)
		w.relaxation = relax.New(s.Network, s.Profile, w.pricer, master.NewFirstOrder(w.threads))
		workers = append(workers, w)
	}
	return workers
}

// reopen releases some of the fixed paths, and solves the relaxation of what is then open. It
// starts from a state in which they were fixed, and from the root for the rows that they held.
func (w *worker) reopen(ctx context.Context, state *relax.Snapshot, fixed []column.Path, released []bool, rows []column.RowBounds, p pace) (*diver, error) {
	r, kept := w.relaxation, w.newPlan(nil)
	for i, path := range fixed {
		if !released[i] {
			kept.add(path)
		}
	}
	start := *state
	start.Duals = slices.Clone(state.Duals)
	for row, dual := range start.Duals {
		if dual == 0 {
			start.Duals[row] = w.Root.Duals[row]
		}
	}
	r.Meter = relax.Meter{}
	r.UseMaster(master.NewFirstOrder(w.threads))
	r.Resume(&start, column.Restriction{Fixed: kept.paths, Rows: rows})
	for i, path := range fixed {
		if released[i] {
			r.Add(path)
		}
	}
	if state != w.Root {
		for _, path := range w.Root.Columns {
			r.Add(column.Path{Column: path.Column})
		}
	}
	w.pricer.Refocus(w.RootFocus.Widened())
	return &diver{Search: w.Search, relaxation: r, plan: kept, rows: rows, pace: p}, r.Improve(ctx, p.warmRounds)
}

// spent returns the work since the last reopen.
func (w *worker) spent() int64 { return w.relaxation.Meter.Work }
