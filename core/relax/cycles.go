package relax

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/price"
)

// proveDespiteCycles bounds the relaxation by legal duals under which some cycle is negative, so that
// they prove nothing as they are. It charges the edges that such cycles would fill. Where an edge is
// limited only by a row, as in a packing, the charge goes to that row.
func (r *Relaxation) proveDespiteCycles(ctx context.Context, duals []float64) (Proof, error) {
	builtin, ok := r.pricer.(*price.Builtin)
	if !ok {
		return noProof(), nil
	}
	charged := r.certificate(duals)
	tolls, work, err := builtin.Tolls(ctx, r.Request(charged, 1), func(edge int64, tariff int32) float64 {
		_, _, most := r.tightestRow(tariff)
		return min(most, r.boundsOf(edge).Upper)
	})
	if r.Meter.Work += work; len(tolls) == 0 {
		return noProof(), err
	}
	for _, toll := range tolls {
		s, local := r.network.Locate(toll.Edge)
		if row, weight, most := r.tightestRow(s.Tariff(local)); most < r.boundsOf(toll.Edge).Upper {
			charged.Rows[row] = min(charged.Rows[row], duals[row]+toll.Value/weight)
		} else {
			charged.Edges = append(charged.Edges, toll)
		}
	}
	charged.Edges = column.SumByEdge(charged.Edges)
	return r.Prove(ctx, charged)
}

// tightestRow returns the row that allows the least flow on an edge with some tariff, the tariff's
// weight there, and that flow, which is infinite if no row limits it.
func (r *Relaxation) tightestRow(tariff int32) (row int32, weight, most float64) {
	rows, weights := r.network.Tariffs.Entries(tariff)
	most = math.Inf(1)
	for k, i := range rows {
		if own := r.rows[i]; own.Hard() && r.profile.Rows[i].NonNegative && weights[k] > 0 && max(own.Upper, 0)/weights[k] < most {
			row, weight, most = i, weights[k], max(own.Upper, 0)/weights[k]
		}
	}
	return row, weight, most
}

// recordPass keeps the bound of a pass at legal duals. If a negative cycle spoils it, it makes up
// for that whenever the rounds since the last time have taken enough work, or if it must.
func (a *attempt) recordPass(ctx context.Context, duals []float64, response price.Response, must bool) error {
	a.record(a.prove(a.certificate(duals), response))
	if !math.IsInf(response.Least, -1) || !must && a.Meter.Work < a.tollsAt {
		return nil
	}
	before := a.Meter.Work
	proof, err := a.proveDespiteCycles(ctx, duals)
	a.record(proof)
	a.tollsAt = a.Meter.Work + proofShare*(a.Meter.Work-before)
	return err
}
