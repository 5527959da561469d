package fix

import (
	"context"
	"math"
	"time"
)

// schedule says which pass of annealing comes next. It begins with a short one, and returns to that
// after a long one that gained nothing. The long ones grow.
type schedule struct {
	passes int
	// last is the latest pass, with its work and its start.
	last    passKind
	spent   float64
	started time.Time
	// longWork and longTime are what the next long pass is to take, and zero while nothing shows that.
	longWork float64
	longTime time.Duration
}

type passKind int

const (
	// A quick pass mends the worst of a plan. Where the plan falls into regions, one that begins in those takes its place.
	quickPass passKind = iota
	regionalPass
	longPass
)

// appointment is a pass. Without work, its first attempt shows how much it gets. If isLast, it takes all the time that is left.
type appointment struct {
	kind   passKind
	work   float64
	isLast bool
}

const (
	// A pass is longer than the last, by more if that has improved the plan.
	fruitfulGrowth, fruitlessGrowth = 4, 1.6
	// gapPower says how much longer a pass must be to leave a smaller gap: by this power of their ratio.
	gapPower = 6
	// A pass is the last if the time would not hold this many of it.
	lastPasses = 4
	// safeShare is the part of the time to the deadline that a pass counts on.
	safeShare = 0.97
)

// allowedTime is zero without a deadline.
func allowedTime(ctx context.Context) time.Duration {
	if deadline, limited := ctx.Deadline(); limited {
		return max(time.Duration(safeShare*float64(time.Until(deadline))), time.Microsecond)
	}
	return 0
}

// next follows a pass that may have improved the plan, whose gap is now `excess` times the one that the user asked for.
func (c *schedule) next(allowed time.Duration, improved, hasRegions bool, excess float64) appointment {
	needed, next := math.Pow(excess, gapPower), appointment{kind: longPass}
	if c.last == longPass || c.last == regionalPass && c.longWork == 0 {
		growth := fruitlessGrowth
		if improved {
			growth = min(max(needed, fruitlessGrowth), fruitfulGrowth)
		}
		c.longWork, c.longTime = growth*c.spent, time.Duration(growth*float64(time.Since(c.started)))
	}
	switch short := c.passes == 0 || c.last == longPass && !improved; {
	case short && hasRegions:
		next.kind = regionalPass
	case short:
		next.kind = quickPass
	default:
		next.work, next.isLast = c.longWork, allowed > 0 && needed > fruitfulGrowth && allowed < lastPasses*c.longTime
	}
	c.passes, c.last, c.spent, c.started = c.passes+1, next.kind, 0, time.Now()
	return next
}
