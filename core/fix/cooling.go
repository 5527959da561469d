package fix

import (
	"context"
	"math"
	"time"
)

// cooling says how much flow the attempts of an annealing pass leave open. That falls to nothing as the pass
// spends its work. A pass that is cut short gives no plan, so it cools faster if it would outlast the
// deadline, and takes all the time that is left if that would not hold another.
type cooling struct {
	passes int
	// isQuick marks a short pass that mends the worst of a plan: the first, and those after a wide one that gained nothing.
	isQuick bool
	// nextWork and nextTime are what the next wide pass is to take, and zero before the first has ended.
	nextWork float64
	nextTime time.Duration
	// hottest is the open flow at the start. Below coldest, an attempt dives to the end.
	hottest, coldest float64
	// budget is the work of the pass, and zero until its first attempt has shown what that is.
	budget, spent float64
	// lastWork is what each of the latest attempts took.
	lastWork float64

	started time.Time
	// allowed is the time that the pass has, and zero without a deadline. If isLast, it takes all of that.
	allowed time.Duration
	isLast  bool
}

const (
	// A quick pass, and the first wide one, have firstAttempts times the work of their first attempt. Each later wide one is longer
	// than the last, by more if that has improved the plan.
	firstAttempts, fruitfulGrowth, fruitlessGrowth = 8, 4, 1.6
	// gapPower says how much longer a pass must be to leave a smaller gap: by this power of their ratio.
	gapPower = 6
	// quickOpen and usualOpen are the open share of the plan at the start of a pass.
	quickOpen, usualOpen = 0.1, 0.25
	// coolingPower bends the way down, so that the many cheap attempts near the end get their time.
	coolingPower = 1.5
	// lastOpen is the most flow that is not worth annealing.
	lastOpen = 10
	// safeShare is the part of the time to the deadline that a pass counts on.
	safeShare = 0.97
	// A pass is the last if the time would not hold this many of it.
	lastPasses = 3
)

// begin starts a pass on a plan of some paths. Its gap is `excess` times the one that the user asked for.
func (c *cooling) begin(ctx context.Context, paths float64, improved bool, excess float64) {
	needed := math.Pow(excess, gapPower)
	next := cooling{
		passes: c.passes + 1, hottest: max(usualOpen*paths, min(paths/2, 3*lastOpen)), coldest: min(paths/lastOpen, lastOpen),
		nextWork: c.nextWork, nextTime: c.nextTime, started: time.Now(),
	}
	if c.passes > 0 && !c.isQuick {
		growth := fruitlessGrowth
		if improved {
			growth = min(max(needed, fruitlessGrowth), fruitfulGrowth)
		}
		next.nextWork, next.nextTime = growth*c.spent, time.Duration(growth*float64(time.Since(c.started)))
	}
	if next.isQuick = c.passes == 0 || !c.isQuick && !improved; next.isQuick {
		next.hottest = min(next.hottest, max(quickOpen*paths, 3*lastOpen))
	} else {
		next.budget = next.nextWork
	}
	if deadline, limited := ctx.Deadline(); limited {
		next.allowed = max(time.Duration(safeShare*float64(time.Until(deadline))), time.Nanosecond)
		next.isLast = !next.isQuick && needed > fruitfulGrowth && next.allowed < lastPasses*next.nextTime
	}
	*c = next
}

// progress goes from 0 to 1.
func (c *cooling) progress() (share float64) {
	if c.budget > 0 && !c.isLast {
		share = c.spent / c.budget
	}
	if c.allowed > 0 && (c.isLast || c.isLate(share)) {
		share = max(share, float64(time.Since(c.started))/float64(c.allowed))
	}
	return min(share, 1)
}

// isLate tells that a pass has used so much of its time that it may not end without hurrying.
func (c *cooling) isLate(share float64) bool {
	return float64(time.Since(c.started)) > max(share, 0.1)*float64(c.allowed)
}

// goal returns the flow that may stay open now.
func (c *cooling) goal() float64 {
	if open := c.hottest * math.Pow(1-c.progress(), coolingPower); open >= c.coldest {
		return open
	}
	return 0
}

// fitting halves a number of attempts until they take only a small part of the pass.
func (c *cooling) fitting(attempts int) int {
	const mostShare = 0.1
	for attempts > 1 && float64(attempts)*c.lastWork > mostShare*c.budget {
		attempts /= 2
	}
	return attempts
}

// spend counts the work of some attempts, and tells whether the pass has had all of its own.
func (c *cooling) spend(work int64, attempts int) bool {
	c.spent, c.lastWork = c.spent+float64(work), float64(work)/float64(attempts)
	if c.budget == 0 {
		c.budget = firstAttempts * max(c.lastWork, 1)
	}
	return c.progress() == 1
}
