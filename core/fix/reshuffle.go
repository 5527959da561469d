package fix

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
)

var reshuffleKind = Kind{
	Name: "reshuffle", Role: Improves,
	Needs: func(s *Search) string { return unless(s.IsTeam(), "an implicit graph with one path for each family") },
	New:   func(*Search) Strategy { return &reshuffle{} },
	Share: func(s *Search) float64 { return shareIf(s.ByColumns, 2) },
}

// reshuffle is large neighbourhood search for a team. It releases some whole paths, or the same stretch of all, or
// something in between, and dives again. Their luck says how many trials run at a time, so threads change no result.
type reshuffle struct {
	random  *rand.Rand
	workers *workers
	luck    luck
	// sizes has, for each shape, the share of the visits to release. All shapes get the same work, and so does afresh.
	sizes [len(shapes)]float64
	work  [len(shapes) + 1]int64
}

// shapes has the exponents that turn a size into the share of the paths. The stretch makes up the rest.
var shapes = [...]float64{1, 0, 0.5}

const (
	// afresh is a trial that knows nothing of the plan. The others rarely leave one that has made a large mistake.
	afresh    = len(shapes)
	firstSize = 0.2
	// A size grows when a trial only matches the plan, and shrinks when its dive loses.
	sizeGrowth, sizeShrinkage = 1.1, 0.95
	// warmRounds lie between releasing visits and deciding others.
	warmRounds = 4
	// leastBatch trials can always run together, as their changes to different paths add up.
	leastBatch = 2
)

// release is one trial. Its margin varies, so that it goes another way than earlier ones.
type release struct {
	shape       int
	margin      float64
	restriction column.Restriction
	// paths is nil unless the dive arrived.
	paths []column.Path
	work  int64
}

// Run implements Strategy.
func (v *reshuffle) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if v.random == nil {
		v.random, v.workers = rand.New(rand.NewPCG(s.Seed, 6)), newWorkers(s)
		for i := range v.sizes {
			v.sizes[i] = firstSize
		}
		v.work[afresh] = s.Work() - s.RootWork // the first dive was one
	}
	for work > 0 {
		base := s.draft()
		value, trials := s.worth(base), make([]release, max(v.luck.width(), leastBatch))
		for i := range trials {
			trials[i] = v.choose(s, base)
		}
		err := v.workers.each(ctx, len(trials), func(w *worker, i int) error { return trials[i].try(ctx, w, base, value) })
		if err != nil {
			return Done, err
		}
		spent := int64(0)
		for _, t := range trials {
			switch spent, v.work[t.shape] = spent+t.work, v.work[t.shape]+t.work; {
			case t.shape == afresh:
			case t.paths == nil || s.worth(t.paths) > value:
				v.sizes[t.shape] *= sizeShrinkage
			case s.worth(t.paths) == value:
				v.sizes[t.shape] = min(v.sizes[t.shape]*sizeGrowth, 1)
			}
			if v.luck.record(t.paths != nil && s.worth(t.paths) <= value); t.paths != nil {
				merged := withChanges(s, s.Draft, base, t.paths)
				s.improveDraft(t.paths)
				s.improveDraft(merged)
			}
		}
		work -= spent
		if err = s.Spend(ctx, spent); err != nil {
			return Done, err
		}
	}
	return Busy, nil
}

func (v *reshuffle) choose(s *Search, base []column.Path) release {
	t := release{shape: slices.Index(v.work[:], slices.Min(v.work[:])), restriction: column.Restriction{Banned: column.NewEdgeSet(s.Network.Edges())}}
	t.margin = usualMargin * (0.5 + v.random.Float64())
	if t.shape == afresh {
		return t
	}
	size := v.sizes[t.shape]
	share := math.Pow(size, shapes[t.shape])
	stretch := size / share
	// Stretches may overhang, so that the ends of the paths get their turn.
	from := min(max(v.random.Float64()*(1+stretch/2)-0.75*stretch, 0), 1-stretch)
	for place, i := range v.random.Perm(len(base)) {
		if float64(place) >= share*float64(len(base)) {
			t.restriction.Fixed = append(t.restriction.Fixed, base[i])
			continue
		}
		subgraph, _ := s.Network.Locate(base[i].Edges[0])
		vertices := verticesOf(subgraph, base[i].Column)
		count := float64(len(vertices))
		pass(subgraph, slices.Delete(vertices, int(from*count), min(int(math.Ceil((from+stretch)*count)), len(vertices))), t.restriction.Banned)
	}
	return t
}

func (t *release) try(ctx context.Context, w *worker, base []column.Path, value float64) (err error) {
	columns := w.Root.Columns
	if t.shape != afresh {
		columns = slices.Concat(base, idle(columns))
	}
	tie := max(w.Profile.Grain/2, tieCost*w.Root.Typical())
	t.paths, err = w.newTeamDive(t.restriction, columns, t.margin).run(ctx, warmRounds, value+tie)
	t.work = w.spent()
	return err
}

// withChanges returns a plan with the paths of another for each subgraph in which that differs from base.
func withChanges(s *Search, plan, base, changed []column.Path) (merged []column.Path) {
	own, before, after := mixes(s.Network, plan), mixes(s.Network, base), mixes(s.Network, changed)
	for i := range own {
		if slices.Equal(before[i].paths, after[i].paths) {
			merged = append(merged, own[i].paths...)
		} else {
			merged = append(merged, after[i].paths...)
		}
	}
	return merged
}
