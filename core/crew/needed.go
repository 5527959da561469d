package crew

import (
	"context"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/check"
	"scfsolver/core/generate"
	"scfsolver/core/solve"
)

// shiftCounter finds out whether max_shifts leaves too few shifts, by planning for the fewest instead.
// That is an ordinary solve, where proving it from the limits' own prices takes many times as long.
type shiftCounter struct {
	*model
	options Options
	// counted holds the sets of groups that were not found short.
	counted map[string]bool
}

// tooFew takes the rows whose limits press. It counts the shifts of all groups that have a limit, and
// then of those that press, and returns a conflict or nothing.
func (c *shiftCounter) tooFew(ctx context.Context, rows []int32) (string, error) {
	var limited, pressing []int
	for g, group := range c.Groups {
		if group.MaxShifts != nil {
			if limited = append(limited, g); slices.Contains(rows, c.countRow[g]) {
				pressing = append(pressing, g)
			}
		}
	}
	if pressing == nil || c.UncoveredCost != nil {
		return "", nil
	}
	for _, groups := range [][]int{limited, pressing} {
		key := fmt.Sprint(groups)
		if c.counted[key] {
			continue
		}
		c.counted[key] = true
		allowed, limits := 0.0, []string{}
		for _, g := range groups {
			allowed, limits = allowed+c.Groups[g].mostShifts(), append(limits, c.Groups[g].withLimit(*c.Groups[g].MaxShifts))
		}
		needed, err := c.fewest(ctx, groups, allowed)
		if err != nil {
			return "", err
		}
		if needed > allowed && !math.IsInf(needed, 1) {
			return c.describe(needed, allowed, limits), nil
		}
	}
	return "", nil
}

func (c *shiftCounter) describe(needed, allowed float64, limits []string) string {
	plan, shifts := "every plan", "shifts"
	if len(c.locked) > 0 {
		plan += " with the locked shifts"
	}
	if needed == 1 {
		shifts = "shift"
	}
	if len(limits) < len(c.Groups) {
		shifts += " of these groups"
	}
	return fmt.Sprintf("%s needs %.0f %s, and the limits allow %.0f: raise max_shifts of %s", plan, needed, shifts, allowed, list(limits))
}

// countGap stops the root at a twentieth of it, which is as a rule less than one shift.
const countGap = 0.02

// fewest returns a bound on the shifts that some groups need together without their max_shifts. It
// stops early once a plan shows that it is at most enough.
func (c *shiftCounter) fewest(ctx context.Context, groups []int, enough float64) (float64, error) {
	free := func(extras Extras) *Extras {
		extras.ChangeCost, extras.RideCost = 0, 0
		return &extras
	}
	p := *c.Problem
	p.Extras, p.Groups, p.Travel = *free(p.Extras), slices.Clone(p.Groups), slices.Clone(p.Travel)
	for g := range p.Groups {
		group := &p.Groups[g]
		if group.ShiftCost, group.MinuteCost = 0, 0; slices.Contains(groups, g) {
			group.ShiftCost, group.MaxShifts = 1, nil
		}
		if group.Extras != nil {
			group.Extras = free(*group.Extras)
		}
	}
	for k := range p.Travel {
		p.Travel[k].Cost = 0
	}
	options := Options{Options: solve.DefaultOptions(), Graph: generate.Implicit, Locked: c.locked, aside: true}
	options.Threads, options.Gap = c.options.Threads, countGap
	options.Watch = func(e solve.Event) bool {
		return e.Objective <= enough || e.Bound > enough && e.Stage != "root" || isBeyondRoot(e)
	}
	plan, err := Solve(ctx, &p, options)
	if err != nil {
		return 0, err
	}
	if len(plan.Uncovered) < len(c.impossible) { // it counted for tasks that this plan leaves out
		return 0, nil
	}
	if c.options.Relax { // the count is then not whole
		return math.Ceil(plan.RootBound - check.Tolerance), nil
	}
	return math.Ceil(plan.Bound - check.Tolerance), nil
}

// isBeyondRoot tells that the root's bound is as good as it gets. Under label setting, that is after the first dive.
func isBeyondRoot(e solve.Event) bool {
	return !slices.Contains([]string{"build", "root", "dive", "root-bound"}, e.Stage)
}
