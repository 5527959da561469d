package solve

import (
	"cmp"
	"context"
	"math"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/relax"
)

// sprintShare is how many times the work of a fruitless sprint the root takes before the next.
const sprintShare = 3

// firstSprint is the round before which duals are too wild to guide one.
const firstSprint = 5

// earlySolutions returns a hook that looks for a solution after rounds 1, 2, 3, 5, 7 and so on,
// and in a relaxed solve, whose solutions are as good as its flow, more often.
func (c *coordinator) earlySolutions(ctx context.Context) func() error {
	s := c.search
	round, next, spacing, sprintAt := 0, 1, 3, int64(0)
	if c.options.Relax && c.options.Gap >= finestRootGap {
		spacing = 12
	}
	linear := c.options.Relax || s.Profile.AllReal
	watchCounts := c.watchCounts(ctx)
	return func() error {
		c.noteRoot()
		if err := cmp.Or(watchCounts(), s.Spend(ctx, 0)); err != nil {
			return err
		}
		exact := s.Relaxation.Master().Exact()
		if round++; round < next && (!exact || !linear) {
			return nil
		}
		next += 1 + round/spacing
		if linear {
			c.offerMended()
			return nil
		}
		if !s.Profile.AllInteger {
			return nil
		}
		s.Round()
		if exact || s.Profile.Cycles || !math.IsInf(c.objective, 1) || round < firstSprint || s.Relaxation.Meter.Work < sprintAt {
			return nil
		}
		work, err := s.Sprint(ctx)
		sprintAt = s.Relaxation.Meter.Work + sprintShare*work
		return cmp.Or(err, s.Spend(ctx, work))
	}
}

func (c *coordinator) offerMended() {
	paths := c.search.Relaxation.Mended()
	if paths == nil || column.Objective(c.rows, paths) >= c.objective {
		return
	}
	// Paths that are not yet optimal can cross to form cycles, which as a rule only cost.
	if c.search.Profile.Cycles && c.search.Profile.LeastCost == 0 && c.Offer(column.WithoutCycles(c.model.Network, paths)) {
		return
	}
	c.Offer(paths)
}

// giveWayToDive ends the root before its proof where that can be dear, and before it converges if time
// is short. A strategy goes on with it later.
func (c *coordinator) giveWayToDive(ctx context.Context, goal *relax.Goal) {
	s := c.search
	if s.Network.HasRules() {
		s.RootOpen, goal.Unproven, goal.Enough = true, true, timeToDive(ctx, diveRounds)
		return
	}
	if _, limited := ctx.Deadline(); !limited {
		return
	}
	clock, last, gain := roundClock(ctx), 0.0, 0.0
	// Here a dive can hurry. So the root goes on while a round gains more than the dive would with that time.
	goal.Enough = func() bool {
		left, now := clock(), s.Relaxation.DualEstimate()
		gain, last, s.Late = (gain+math.Abs(now-last))/2, now, left < diveRounds
		s.RootOpen = left < sprintRounds || s.Late && gain*left*left < hasteLoss*math.Abs(now)
		return s.RootOpen
	}
}

// A dive with the time of n rounds loses about hasteLoss/n of the objective by its haste, and none arrives in fewer than sprintRounds.
const hasteLoss, sprintRounds = 0.25, 12

// rootSolved hears of the solves that go on with such a root.
func (c *coordinator) rootSolved(outcome relax.Outcome) {
	if c.noteRoot(); outcome.Status == relax.Infeasible {
		c.refute(outcome)
	}
}

// diveRounds is the time that a good dive takes, in rounds of the root. A team's takes more.
const diveRounds, teamDiveRounds = 50, 400

// roundClock returns a function for after each round. It tells how many more would fit before the deadline, which
// is infinite while the root has had less than a third of the time.
func roundClock(ctx context.Context) func() float64 {
	deadline, limited := ctx.Deadline()
	started, rounds := time.Now(), 0.0
	return func() float64 {
		rounds++
		if spent, left := time.Since(started), time.Until(deadline); limited && left < 2*spent {
			return rounds * left.Seconds() / spent.Seconds()
		}
		return math.Inf(1)
	}
}

// timeToDive returns a test, for after each round, of whether the root must leave the rest of the time to the dive.
func timeToDive(ctx context.Context, needed float64) func() bool {
	left := roundClock(ctx)
	return func() bool { return left() < needed }
}
