package bcp

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/buckets"
)

// start gives the root its first columns and a first bound, and returns where smoothing begins.
func (v *visit) start(ctx context.Context) (center proof, err error) {
	v.addRoutes(v.routesOf(v.Start, v.space))
	first := v.modestDuals()
	if v.Duals != nil {
		first = v.legalDuals(v.Duals)
	}
	p, err := v.pass(ctx, first, 1, buckets.Exact, hardPass)
	if v.passWork[buckets.Exact] = 0; err != nil {
		return center, unlessTooHard(err)
	}
	v.addRoutes(p.routes)
	center = p.proof
	if best, objective := v.Best(); best != nil && v.Duals == nil {
		if guess, err := v.pass(ctx, v.likelyDuals(first, objective), 1, buckets.FewArcs, hardPass); err == nil {
			v.addRoutes(guess.routes)
			if estimate := v.worth(guess.duals) + float64(len(best))*slices.Min(guess.least); estimate > center.bound {
				center = proof{bound: estimate, duals: guess.duals}
			}
		}
	}
	return center, v.hear(p.proof)
}

// likelyDuals give each place the cost of going there and back, times its share of the fullest resource. They add as much of the
// modest duals as brings the sum near an objective.
func (v *visit) likelyDuals(modest []float64, objective float64) []float64 {
	const near = 0.9
	duals := make([]float64, len(v.Rows))
	for _, f := range v.Families {
		trip, share := make([]float64, len(v.Places)), slices.Repeat([]buckets.Amounts{f.Limit}, len(v.Places))
		for _, a := range f.Arcs {
			from, to := f.From[a.Edge], f.To[a.Edge]
			if f.Link[a.Edge] == buckets.Nowhere && from != to {
				trip[max(from, to)] += f.Weights.Cost[a.Edge]
			}
			for lane := 0; to != buckets.Nowhere && lane < len(a.Gain); lane++ {
				share[to][lane] = min(share[to][lane], a.Gain[lane])
			}
		}
		for place, row := range v.Places {
			own := 0.0
			for lane, limit := range f.Limit {
				own = max(own, trip[place]*float64(share[place][lane])/float64(max(limit, 1)))
			}
			if own > 0 && (duals[row] == 0 || own < duals[row]) {
				duals[row] = own
			}
		}
	}
	duals = v.legalDuals(duals)
	if lack, worth := near*objective-v.worth(duals), v.worth(modest); lack > 0 && worth > 0 {
		for k := range duals {
			duals[k] += lack / worth * modest[k]
		}
	}
	return v.legalDuals(duals)
}

// modestDuals give each place the cost of the cheapest edge into it.
func (v *visit) modestDuals() []float64 {
	cheapest, duals := slices.Repeat([]float64{math.Inf(1)}, len(v.Places)), make([]float64, len(v.Rows))
	for _, f := range v.Families {
		for edge, place := range f.To {
			if place != buckets.Nowhere {
				cheapest[place] = min(cheapest[place], f.Weights.Cost[edge])
			}
		}
	}
	for place, row := range v.Places {
		duals[row] = cheapest[place]
	}
	return v.legalDuals(duals)
}

func (v *visit) legalDuals(given []float64) []float64 {
	duals := make([]float64, len(v.Rows))
	for k, dual := range given {
		if own := v.Rows[k]; !math.IsInf(dual, 0) && (dual > 0 && !math.IsInf(own.Lower, -1) || dual < 0 && !math.IsInf(own.Upper, 1)) {
			duals[k] = min(max(dual, -own.Penalty), own.Penalty)
		}
	}
	return duals
}

// certificate takes the duals of the model's rows.
func (e *Engine) certificate(duals []float64) *column.Certificate {
	rows := len(e.Network.Rows)
	c := &column.Certificate{Rows: slices.Clone(duals[:rows])}
	for k, edge := range e.Bounded {
		if duals[rows+k] != 0 {
			c.Edges = append(c.Edges, column.EdgeValue{Edge: edge, Value: duals[rows+k]})
		}
	}
	return c
}

// endRoot follows the root's first relaxation.
func (v *visit) endRoot() error {
	for _, own := range v.variables {
		if own.route != nil && !v.illegal(own) {
			v.RootColumns = append(v.RootColumns, v.pathsOf([]variable{own})...)
		}
	}
	v.Rooted, v.pauseAt = true, 0
	return v.breathe()
}

// relaxOnly goes on until the relaxation has only legal routes, and offers its flow.
func (v *visit) relaxOnly(ctx context.Context) error {
	for v.forbid(math.MaxInt) {
		if err := v.settle(ctx); err != nil || v.closes() {
			return err
		}
	}
	if used := v.used(); !slices.ContainsFunc(used, v.illegal) {
		v.Offer(v.pathsOf(used))
	}
	return nil
}
