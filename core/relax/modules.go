package relax

import (
	"context"

	"scfsolver/core/master"
	"scfsolver/core/pool"
	"scfsolver/core/price"
)

// Modules are the parts of column generation that a user has replaced. The zero value has none.
type Modules struct {
	// NewMaster makes the exact masters.
	NewMaster func() master.Master
	Policy    pool.Policy
	Pricer    *price.Supervised
}

// NewExact returns a new exact master: the user's, or HiGHS's simplex.
func (m Modules) NewExact() master.Master {
	if m.NewMaster != nil {
		return m.NewMaster()
	}
	return master.NewSimplex()
}

func (m Modules) any() bool { return m.NewMaster != nil || m.Policy != nil || m.Pricer != nil }

func (m Modules) price(ctx context.Context, builtin price.Pricer, request *price.Request) (price.Response, error) {
	if m.Pricer != nil {
		return m.Pricer.Price(ctx, builtin, request)
	}
	return builtin.Price(ctx, request)
}

func (m Modules) policyOr(usual pool.Policy) pool.Policy {
	if m.Policy != nil {
		return m.Policy
	}
	return usual
}
