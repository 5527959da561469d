package fix

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// Errand is the first part of an annealing pass in one region, with all that it needs. It gives the same on any thread or machine.
type Errand struct {
	Region
	// Patch is the part of the sketched graph that serves the region.
	Sketch  *graph.Sketch
	Profile *classify.Profile
	Patch   price.Patch
	// Root has the root's columns in the region.
	Root relax.Essence
	// Part is the region's share of the plan, and Loss what a dive is expected to lose with each path.
	Part, Loss float64
	Seed       uint64
	// Allowed is the time that it and its fellows have together, or zero.
	Allowed time.Duration
}

// Outcome is the partial plan in which an errand ends.
type Outcome struct {
	Fixed, Loose []column.Path
	Work         int64
}

// Fleet runs errands side by side.
type Fleet interface {
	Run(ctx context.Context, errands []*Errand) ([]Outcome, error)
}

// Threads is the Fleet of one machine.
type Threads int

// Run implements Fleet. An errand may use twice its share of the threads, as others leave them.
func (t Threads) Run(ctx context.Context, errands []*Errand) ([]Outcome, error) {
	threads, outcomes := int(t), make([]Outcome, len(errands))
	each, turns := min(2*((threads-1)/len(errands)+1), threads), (len(errands)-1)/threads+1
	return outcomes, parallel.For(ctx, threads, len(errands), func(_, k int) (err error) {
		outcomes[k], err = errands[k].run(ctx, each, errands[k].Allowed/time.Duration(turns))
		return err
	})
}

func (e *Errand) run(ctx context.Context, threads int, allowed time.Duration) (outcome Outcome, err error) {
	s := &Search{Network: e.Sketch.Network(), Profile: e.Profile, Root: e.Root.Snapshot(), Threads: threads}
	s.Pricer = price.NewBuiltin(s.Network, threads)
	w, random := newWorker(s, threads), rand.New(rand.NewPCG(e.Seed, 0))
	w.relaxation.Part = e.Part
	d := newDescent(s, e.Region, wideOpening, e.Loss)
	d.core, d.cooling = e.Patch.Core(s.Network), regionCurve.start(flowOf(e.Paths), allowed)
	for len(e.Paths) > 0 && !d.ended {
		goal := d.cooling.goal()
		result, err := d.attempt(ctx, w, goal, random.Uint64())
		if err != nil {
			return outcome, err
		}
		outcome.Work += d.absorb([]*stage{result}, goal)
	}
	outcome.Fixed, outcome.Loose = d.at.fixed, d.at.loose()
	return outcome, nil
}

// A patch has the paths of the core that stay under patchCeiling, in typical costs, when other regions' tasks pay only farShare of their duals.
const patchCeiling, farShare = 0.08, 0.8

// annealRegions cools the regions of the draft side by side, in half of the time that is left.
func (a *anneal) annealRegions(ctx context.Context, s *Search, loss float64) ([]Outcome, error) {
	regions, fleet := a.atlas[a.random.IntN(len(a.atlas))].divide(s.Network.Rows, s.Draft), s.Fleet
	if fleet == nil {
		fleet = Threads(s.Threads)
	}
	errands, sketch := make([]*Errand, len(regions)), s.Network.Sketch()
	for k, region := range regions {
		errands[k] = &Errand{
			Region: region, Sketch: sketch, Profile: s.Profile, Part: flowOf(region.Paths) / flowOf(s.Draft),
			Loss: loss, Seed: a.random.Uint64(),
		}
		if err := errands[k].equip(ctx, s, a.core); err != nil {
			return nil, err
		}
	}
	for _, errand := range errands {
		errand.Allowed = allowedTime(ctx) / 2
	}
	return fleet.Run(ctx, errands)
}

// equip gives an errand its parts of the root and of the core.
func (e *Errand) equip(ctx context.Context, s *Search, core *price.Core) (err error) {
	tasks, duals := e.tasks(s.Network.Rows), slices.Clone(s.Root.Duals)
	e.Root = s.Root.Essence()
	e.Root.Columns = slices.DeleteFunc(slices.Clone(e.Root.Columns), func(path column.Path) bool {
		return !slices.ContainsFunc(path.Rows, func(r int32) bool { return tasks[r] })
	})
	for r, row := range s.Network.Rows {
		if isTask(row) && !tasks[r] {
			duals[r] *= farShare
		}
	}
	e.Patch, err = s.Pricer.Patch(ctx, core, &price.Request{Duals: duals, CostWeight: 1, Wanted: tasks}, patchCeiling*s.Root.Typical())
	return err
}
