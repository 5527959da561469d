package fix

import (
	"cmp"
	"context"
	"math"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/internal/threshold"
)

// sprintPace is that of a dive that only has to arrive.
var sprintPace = pace{share: 0.3, rounds: 2}

// Sprint offers a plan from a quick dive, and leaves the search's relaxation as it is. It is for
// partitions and tight limits, where the columns at hand cannot be rounded to one. It returns its work.
func (s *Search) Sprint(ctx context.Context) (int64, error) {
	w := newWorker(s, s.Threads)
	w.relaxation.Resume(s.Relaxation.Snapshot(), column.Restriction{})
	w.pricer.Refocus(s.Pricer.Focus())
	d := diver{Search: s, relaxation: w.relaxation, plan: s.newPlan(nil), pace: sprintPace}
	arrived, err := d.dive(ctx, 0, math.Inf(1))
	if arrived {
		s.offerRounding(d.plan)
	}
	return w.spent(), err
}

// longRoot is the work of a root, some seconds, after which a dive takes long as well.
var longRoot = threshold.Of[int64](8e9, 1e6)

// sprintAhead gives a usable plan in a tenth of the time of a long dive, unless that will have to hurry itself.
func (s *Search) sprintAhead(ctx context.Context) error {
	if s.RootWork < longRoot || s.RootOpen || s.Late || !s.firstOrderPlans() || s.Profile.Cycles {
		return nil
	}
	work, err := s.Sprint(ctx)
	return cmp.Or(err, s.Spend(ctx, work))
}

const (
	// A dive takes about stepsAhead/share times its present step to the end: steps get cheaper as rows close.
	stepsAhead = 1.5
	// mostShare is the most that a step of a hurried dive fixes.
	mostShare = 0.5
)

// stopwatch tells how long a dive's steps have lately been taking.
type stopwatch struct {
	last time.Time
	step time.Duration
}

// hurry takes longer steps if the dive would not otherwise end before the deadline.
func (d *diver) hurry(ctx context.Context, watch *stopwatch) {
	deadline, limited := ctx.Deadline()
	if took := time.Since(watch.last); !watch.last.IsZero() {
		watch.step = (cmp.Or(watch.step, took) + took) / 2
	}
	if watch.last = time.Now(); !limited {
		return
	}
	needed := stepsAhead * watch.step.Seconds() / max(time.Until(deadline), time.Nanosecond).Seconds()
	if d.pace = firstPace; needed > d.share {
		d.share, d.rounds = min(needed, mostShare), sprintPace.rounds
	}
}
