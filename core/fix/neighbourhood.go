package fix

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/knob"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/master"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// Neighbourhoods is large neighbourhood search: it releases some related paths of a plan, and
// dives again on what they leave open. A plan that still violates rows is repaired the same way.
//
// Neighbourhoods are searched a fixed number at a time, and their results applied in order, so
// that the outcome does not depend on the number of threads.
type Neighbourhoods struct {
	random  *rand.Rand
	related *relations
	workers []worker
	// current is the plan that is being changed, and value what it is worth.
	current []column.Path
	value   float64
	sizes   []size
}

type worker struct {
	pricer     *price.Stored
	relaxation *relax.Relaxation
}

// size is a number of paths to release, and what that has cost and gained lately.
type size struct {
	paths       int
	work, gain  float64
	tries, wins int
}

// trial is the search of one neighbourhood.
type trial struct {
	released []bool
	// plan is nil unless the trial found one.
	plan []column.Path
	work int64
}

var (
	batch        = int(knob.Get("BATCH", 4))
	smallestSize = int(knob.Get("MINSIZE", 12))
	largestSize  = int(knob.Get("MAXSIZE", 400))
	// warmRounds is the most rounds of column generation before a neighbourhood's dive.
	warmRounds = int(knob.Get("WARM", 12))
)

// shortfallCost is what a plan pays for each violated row, in typical column costs.
const shortfallCost = 3

// Name implements Strategy.
func (*Neighbourhoods) Name() string { return "neighbourhoods" }

// Run implements Strategy.
func (n *Neighbourhoods) Run(ctx context.Context, s *Search, work int64) (bool, error) {
	if n.random == nil {
		n.start(s)
	}
	if best, objective := s.Best(); best != nil && (objective < n.value || s.newPlan(n.current).shortfall() > 0 && objective < n.value) {
		n.current, n.value = best, objective
	}
	for work > 0 && len(n.current) > 0 {
		chosen := n.chooseSize()
		trials := n.related.choose(s, n.current, chosen.paths, n.random)
		err := parallel.For(ctx, s.Threads, len(trials), func(w, i int) error { return n.workers[w].try(ctx, n, s, &trials[i]) })
		if err != nil {
			return false, err
		}
		before, spent := n.value, int64(0)
		for base, i := n.current, 0; i < len(trials); i++ {
			v := n.value
			n.apply(s, base, &trials[i])
			spent += trials[i].work
			if chosen.tries++; n.value < v {
				chosen.wins++
			}
		}
		chosen.work, chosen.gain, work = 0.9*chosen.work+float64(spent), 0.9*chosen.gain+before-n.value, work-spent
		if s.newPlan(n.current).shortfall() == 0 {
			s.Offer(n.current)
		}
	}
	if knob.Trace > 0 {
		fmt.Fprintf(os.Stderr, "lns %.0f %d", n.value, len(n.current))
		for _, z := range n.sizes {
			fmt.Fprintf(os.Stderr, " [%d: %d/%d %.1f]", z.paths, z.wins, z.tries, 1e9*z.gain/z.work)
		}
		fmt.Fprintln(os.Stderr)
	}
	return len(n.current) > 0, nil
}

func (n *Neighbourhoods) start(s *Search) {
	n.random, n.related, n.workers = rand.New(rand.NewPCG(s.Seed, 1)), newRelations(s), make([]worker, min(s.Threads, batch))
	n.current, n.value = s.Draft, s.worth(s.Draft)
	for paths := smallestSize; ; paths *= 2 {
		if n.sizes = append(n.sizes, size{paths: paths}); paths >= len(s.Draft) || 2*paths > largestSize {
			return
		}
	}
}

// worth is a plan's objective, with a price on the rows that it violates.
func (s *Search) worth(paths []column.Path) float64 {
	return column.Objective(s.Network.Rows, paths) + shortfallCost*s.Root.Typical()*s.newPlan(paths).shortfall()
}

// chooseSize gives each size work in proportion to what it has gained for it, and every size some.
func (n *Neighbourhoods) chooseSize() *size {
	best := 0.0
	for i := range n.sizes {
		if n.sizes[i].work == 0 {
			return &n.sizes[i]
		}
		best = max(best, n.sizes[i].gain/n.sizes[i].work)
	}
	chosen, total := &n.sizes[0], 0.0
	for i := range n.sizes {
		z := &n.sizes[i]
		weight := (max(z.gain, 0)/z.work + 0.25*best + math.SmallestNonzeroFloat32) * (1 - math.Pow(0.9, float64(z.tries/batch))) / z.work
		if total += weight; n.random.Float64()*total < weight {
			chosen = z
		}
	}
	return chosen
}

func (w *worker) try(ctx context.Context, n *Neighbourhoods, s *Search, t *trial) error {
	if w.pricer == nil {
		w.pricer = price.NewStored(s.Network, 1)
		w.relaxation = relax.New(s.Network, s.Profile, w.pricer, master.NewFirstOrder(1))
	}
	r, kept := w.relaxation, s.newPlan(nil)
	for i, path := range n.current {
		if !t.released[i] {
			kept.add(path)
		}
	}
	r.UseMaster(master.NewFirstOrder(1))
	w.pricer.Refocus(s.RootFocus)
	r.Resume(s.Root, column.Restriction{Fixed: kept.paths})
	for i, path := range n.current {
		if t.released[i] {
			r.Add(column.Path{Column: path.Column, Flow: knob.Get("START", 0.3) * path.Flow})
		}
	}
	before := r.Meter.Work
	defer func() { t.work = r.Meter.Work - before + 1 }()
	for range warmRounds {
		if _, err := r.Round(ctx, 1); err != nil {
			return err
		}
	}
	d := diver{Search: s, relaxation: r, plan: kept, share: knob.Get("LSHARE", 0.05), rounds: int(knob.Get("LROUNDS", 2)), effort: knob.Get("LEFFORT", 1)}
	finished, err := d.dive(ctx, n.value+knob.Get("SLACK", 0.01)*s.Root.Typical())
	if finished {
		t.plan = d.plan.paths
	}
	return err
}

// apply takes over a trial's changes to base, on top of those of earlier trials if they fit.
func (n *Neighbourhoods) apply(s *Search, base []column.Path, t *trial) {
	if t.plan == nil {
		return
	}
	change := map[*column.Column]float64{}
	for _, path := range t.plan {
		change[path.Column] += path.Flow
	}
	for _, path := range base {
		change[path.Column] -= path.Flow
	}
	for _, path := range n.current {
		change[path.Column] += path.Flow
	}
	merged := s.newPlan(nil)
	for _, path := range slices.Concat(n.current, t.plan) {
		if flow := min(change[path.Column], merged.room(path.Column)); flow > 0 {
			merged.add(column.Path{Column: path.Column, Flow: flow})
		}
		delete(change, path.Column)
	}
	merged.trim()
	for _, candidate := range [][]column.Path{t.plan, merged.paths} {
		if value := s.worth(candidate); value <= n.value {
			n.current, n.value = candidate, value
		}
	}
}
