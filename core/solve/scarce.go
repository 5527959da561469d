package solve

import (
	"context"
	"math"
)

const (
	// firstCount is the round after which the model is first asked, and then each time they have doubled.
	firstCount = 20
	// A limit on the number of paths presses if its dual is this share of a path's typical cost.
	pressingShare = 0.3
)

// watchCounts returns a hook for after each round of the root. While there is no solution, it asks the
// model whether the limits on numbers of paths that press hardest are to blame.
func (c *coordinator) watchCounts(ctx context.Context) func() error {
	round, next := 0, firstCount
	return func() error {
		if round++; round < next || !math.IsInf(c.objective, 1) {
			return nil
		}
		next *= 2
		r := c.search.Relaxation
		return c.askAboutCounts(ctx, r.LP().Duals, pressingShare*r.Typical())
	}
}

// askAboutCounts ends the solve as infeasible if the model finds a conflict among the rows whose duals
// are below -least. Without duals, all count.
func (c *coordinator) askAboutCounts(ctx context.Context, duals []float64, least float64) error {
	if c.model.TooFewPaths == nil || c.model.Infeasible != "" {
		return nil
	}
	var rows []int32
	for r, row := range c.rows {
		if row.CountsPaths && (duals == nil || duals[r] < -least) {
			rows = append(rows, int32(r))
		}
	}
	conflict, err := c.model.TooFewPaths(ctx, rows)
	if conflict != "" {
		c.model.Infeasible = conflict
		c.Prove(math.Inf(1))
	}
	return err
}
