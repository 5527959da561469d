package fix

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
)

var rediveKind = Kind{
	Name: "redive", Role: Improves,
	Needs: func(s *Search) string { return unless(s.Profile.AllInteger, "a graph without real edges") },
	New:   func(*Search) Strategy { return &redive{} },
	Share: func(s *Search) float64 {
		return shareIf(s.ByColumns && s.Relaxation.Master().Exact() && !s.Profile.Decision && !s.IsTeam(), 1)
	},
}

// redive is a dive with an exact master that goes back whenever its bound reaches the best
// solution. It then releases some of the fixed paths, and tries another way down. It serves where
// the root bound is tight and a dive fails only near its end, as in bin packing.
type redive struct {
	random *rand.Rand
	// fixed is the last partial plan that could still beat cutoff.
	fixed    []column.Path
	cutoff   float64
	attempts int
}

// Attempts release from fewestReleased paths up, doubling releaseSizes times over.
const fewestReleased, releaseSizes = 6, 3

// Run implements Strategy.
func (v *redive) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if v.random == nil {
		v.random, v.cutoff = rand.New(rand.NewPCG(s.Seed, 5)), math.NaN()
	}
	if !s.Relaxation.Master().Exact() {
		return Done, nil
	}
	for limit := s.Relaxation.Meter.Work + work; s.Relaxation.Meter.Work < limit; v.attempts++ {
		if v.cutoff != s.Cutoff() {
			v.fixed, _ = s.Best()
			v.cutoff = s.Cutoff()
		}
		v.release(s, fewestReleased<<(v.attempts%releaseSizes))
		d := diver{Search: s, relaxation: s.Relaxation, plan: s.newPlan(v.fixed), pace: firstPace}
		// The relaxation thinks too well of a path that enters a row more often than that needs.
		d.noOvercover = v.attempts%2 == 0 && slices.ContainsFunc(s.Root.Columns, s.overshoots)
		d.relaxation.Restrict(column.Restriction{Fixed: v.fixed, NoOvercover: d.noOvercover})
		for step := range mostDiveSteps(s.Root.Columns) {
			open, err := d.solveExactly(ctx)
			if err != nil || !open && step == 0 && len(v.fixed) == 0 && !d.noOvercover {
				return Done, err
			}
			if err = s.Spend(ctx, 0); err != nil {
				return Done, err
			}
			if !open {
				break
			}
			if v.fixed = slices.Clone(d.plan.paths); s.OfferPathsIfWhole(d.relaxation.Paths()) || !d.fixSome() {
				break
			}
		}
	}
	return Busy, nil
}

func (s *Search) overshoots(path column.Path) bool {
	for k, row := range path.Rows {
		if lower := s.Network.Rows[row].Lower; lower > 0 && path.Weights[k] > max(lower, 1) && s.Profile.Rows[row].Grain == 1 {
			return true
		}
	}
	return false
}

// release takes out some paths at random, and those that waste much first.
func (v *redive) release(s *Search, count int) {
	waste := s.relations().waste(s, s.newPlan(v.fixed))
	keys := make([]float64, len(waste))
	for i := range keys {
		keys[i] = v.random.ExpFloat64() / (waste[i] * waste[i])
	}
	var kept []column.Path
	for _, i := range risingOrder(keys)[min(count, len(keys)):] {
		kept = append(kept, v.fixed[i])
	}
	v.fixed = kept
}
