package solve

import (
	"context"
	"math"

	"scfsolver/core/column"
)

// settleUnbounded follows a relaxation that has a ray. With rational data, the problem is then
// unbounded if it has any solution at all, and infeasible if not.
func (c *coordinator) settleUnbounded(ctx context.Context) error {
	if c.best != nil {
		return nil
	}
	model := *c.model
	model.Network, model.Conflict = model.Network.WithoutCosts(), nil
	model.Verify = func(paths []column.Path) (float64, error) {
		_, err := c.model.Verify(paths)
		return 0, err
	}
	options := c.options
	options.TimeLimit, options.Progress, options.MasterPath, options.Checkpoint, options.Cluster = 0, nil, "", "", nil
	options.Fixing, options.Pricer, options.NewPolicy, options.Watch, options.Initial, options.Codec = nil, nil, nil, nil, nil, nil
	result, err := Solve(ctx, func(context.Context) (*Model, error) { return &model, nil }, options)
	switch {
	case err != nil || result.Solved():
		return err
	case result.Status == Infeasible:
		c.Prove(math.Inf(1))
	default:
		c.ray = nil
	}
	return ctx.Err()
}
