package relax

import (
	"context"
	"math"

	"scfsolver/core/graph"
	"scfsolver/core/master"
	"scfsolver/core/pool"
)

// OnePathEach tells whether each subgraph carries one path at most, and has a row that says so.
func OnePathEach(network *graph.Network) bool {
	for _, s := range network.Subgraphs {
		if s.Supply != 1 {
			return false
		}
	}
	_, complete := convexityRows(network)
	return complete
}

// Follow lets flows and duals catch up with a new restriction, by some rounds of the proximal master alone. That
// needs no simplex, and leaves the flows only near an optimum. It returns a bound, and stops once that reaches cutoff.
func (r *Relaxation) Follow(ctx context.Context, rounds int, cutoff float64) (bound float64, err error) {
	if r.plan == nil {
		convex, _ := convexityRows(r.network)
		r.plan = &ascentPlan{convex: convex}
	}
	p, penalty := master.NewProximal(r.plan.convex), r.penalty
	r.proximal, r.penalty, r.phase = p, largestPenalty*r.typical, elastic
	defer func() { r.proximal, r.penalty = nil, penalty }()
	p.Step, bound = followStep, math.Inf(-1)
	for round := 0; ; round++ {
		p.Centre = r.legal(r.lp.Duals, 1)
		p.Unit = max(r.costPerEntry(), r.softDual(p.Centre))
		if _, err = r.solveMaster(ctx, followEffort); err != nil || round == rounds {
			return bound, err
		}
		r.addViolatedRows(roughCapacity)
		p.Fit(&r.lp, r.lp.Duals)
		if err = r.age(ctx, followPool, entryShare*r.typical); err != nil {
			return bound, err
		}
		duals := r.certificate(r.legal(r.lp.Duals, 1))
		request := r.Request(duals, 1)
		request.Below = -entryShare * r.typical
		response, err := r.price(ctx, request)
		if bound = max(bound, r.prove(duals, response).Bound); err != nil || bound >= cutoff {
			return bound, err
		}
		r.admitAll(response.Columns)
	}
}

// followStep is in the terms of master.Proximal, and followEffort is that of each of its solves.
const followStep, followEffort = 3, 0.25

var followPool = pool.Ageing{IdleRounds: 3}

// softDual is the mean size of the soft rows' scaled duals. Where penalties outweigh the costs, so do those.
func (r *Relaxation) softDual(duals []float64) float64 {
	sum, count := 0.0, 0.0
	for i, row := range r.network.Rows {
		if !row.Hard() {
			sum, count = sum+math.Abs(duals[i])/r.lp.RowScale[i], count+1
		}
	}
	return sum / max(count, 1)
}

// SkipAscent leaves later solves to the exact master, unless that stalls.
func (r *Relaxation) SkipAscent() {
	if r.plan != nil {
		r.plan = &ascentPlan{convex: r.plan.convex}
	}
}
