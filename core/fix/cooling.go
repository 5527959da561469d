package fix

import (
	"math"
	"time"
)

// cooling says how much flow the attempts of an annealing pass leave open. That falls to nothing as the pass
// spends its work. A pass that is cut short gives no plan, so it cools faster if it would outlast the deadline.
type cooling struct {
	curve
	// hottest is the open flow at the start, and final that at the end. Below coldest, an attempt dives to the end.
	hottest, final, coldest float64
	// budget is the work of the pass. It may be zero until the first attempt.
	budget, spent float64
	// lastWork is what each of the latest attempts took.
	lastWork float64

	started time.Time
	// allowed is the time that the pass has, and zero without a deadline. It may have to take all of that.
	allowed  time.Duration
	takesAll bool
}

// curve is how a pass cools: from one open share of the plan to another, and bent by a power, which leaves more
// time for the cheap attempts near the end. Without a budget, it gets the work of its first attempt so many times.
type curve struct{ from, to, power, attempts float64 }

// joinedOpen is where regions end, and the whole plan goes on: each would have its own last paths to round up.
const joinedOpen = 0.12

var (
	quickCurve  = curve{0.1, 0, 1.5, 8}
	longCurve   = curve{0.27, 0, 1.5, 8}
	regionCurve = curve{0.27, joinedOpen, 1, 8}
	joinedCurve = curve{joinedOpen, 0, 1, 7}
)

// lastOpen is the most flow that is not worth annealing.
const lastOpen = 10

// start begins a pass over some paths. If they are few, a larger share is open.
func (c curve) start(paths float64, allowed time.Duration) cooling {
	return cooling{
		curve: c, hottest: max(c.from*paths, min(paths/2, 3*lastOpen)), coldest: min(paths/lastOpen, lastOpen), final: c.to * paths,
		started: time.Now(), allowed: allowed,
	}
}

// progress goes from 0 to 1.
func (c *cooling) progress() (share float64) {
	if c.budget > 0 && !c.takesAll {
		share = c.spent / c.budget
	}
	if c.allowed > 0 && (c.takesAll || c.isLate(share)) {
		share = max(share, float64(time.Since(c.started))/float64(c.allowed))
	}
	return min(share, 1)
}

// isLate tells that a pass has used so much of its time that it may not end without hurrying.
func (c *cooling) isLate(share float64) bool {
	return float64(time.Since(c.started)) > max(share, 0.1)*float64(c.allowed)
}

// goal returns the flow that an attempt leaves open.
func (c *cooling) goal() float64 {
	if open := c.final + (c.hottest-c.final)*math.Pow(1-c.progress(), c.power); open >= c.coldest {
		return open
	}
	return 0
}

// fitting halves a number of attempts until they take only a small part of the pass.
func (c *cooling) fitting(attempts int) int {
	const mostShare = 0.1
	if c.budget == 0 {
		return 1
	}
	for attempts > 1 && float64(attempts)*c.lastWork > mostShare*c.budget {
		attempts /= 2
	}
	return attempts
}

// spend counts the work of some attempts, and tells whether the pass has had all of its own.
func (c *cooling) spend(work int64, attempts int) bool {
	c.spent, c.lastWork = c.spent+float64(work), float64(work)/float64(attempts)
	if c.budget == 0 {
		c.budget = c.attempts * max(c.lastWork, 1)
	}
	return c.progress() == 1
}
