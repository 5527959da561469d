package relax

import (
	"context"
	"math"
	"slices"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/price"
)

// Proof is a lower bound under the present restriction, with the duals that prove it.
type Proof struct {
	Bound float64
	// Duals is nil while nothing is proved.
	Duals *column.Certificate
}

func noProof() Proof { return Proof{Bound: math.Inf(-1)} }

// promisingShare is the reduced cost, in typical column costs, up to which pricing keeps paths at hand.
const promisingShare = 0.03

// negligibleShare is what all columns of a round may promise, in typical costs, and still be next to nothing.
const negligibleShare = 0.01

// dualNoise is the size of a scaled dual or reduced cost that is only rounding error.
const dualNoise = 1e-12

// A sum may be off by sumNoise of its terms, and a reduced cost by noiseOfLargest of the largest dual.
const sumNoise, noiseOfLargest = 1e-13, 1e-11

// roundoff is what arithmetic alone loses of a sum's terms.
const roundoff = 1e-15

// In multiples of that noise: the dual that is taken for zero, and that which a simplex can see.
const zeroShare, visibleNoise = 0.01, 1e3

// legal returns a copy of duals with the signs and sizes that the rows allow.
func (r *Relaxation) legal(duals []float64, costWeight float64) []float64 {
	duals = slices.Clone(duals)
	for i, row := range r.rows {
		limit := row.Penalty
		if !row.Hard() {
			limit *= costWeight
		}
		dual := min(max(duals[i], -limit), limit)
		if dual > 0 && math.IsInf(row.Lower, -1) || dual < 0 && math.IsInf(row.Upper, 1) || math.Abs(dual) < zeroShare*r.noise(costWeight)*r.lp.RowScale[i] {
			dual = 0
		}
		if limit < r.visible(costWeight)*r.lp.RowScale[i] {
			dual = r.faintDual(i, limit, dual)
		}
		duals[i] = dual
	}
	return duals
}

// faintDual serves a soft row whose penalty is too small for a master to see. That still adds up
// if the row's bound is far beyond any flow.
func (r *Relaxation) faintDual(row int, penalty, proposed float64) float64 {
	switch least := r.rows[row].Scaled(r.lp.RowScale[row] * r.lp.FlowScale).LeastViolation; {
	case least[0] < 0:
		return penalty
	case least[1] < 0:
		return -penalty
	}
	return proposed
}

func (r *Relaxation) noise(costWeight float64) float64 {
	if costWeight == 0 {
		return dualNoise
	}
	return dualNoise / r.profile.CostScale
}

// visible is the least dual or reduced cost that a simplex master tells from zero.
func (r *Relaxation) visible(costWeight float64) float64 { return visibleNoise * r.noise(costWeight) }

// rowValue is the rows' part of the Lagrangian bound of legal duals, and the size of its terms.
func (r *Relaxation) rowValue(duals []float64) (value, size float64) {
	for i, dual := range duals {
		term := pressure(r.rows[i], dual)
		value, size = value+term, size+math.Abs(term)
	}
	return value, size
}

// pressure is a dual times the bound that it presses on: minus infinity if there is none.
func pressure(row graph.Row, dual float64) float64 {
	switch {
	case dual > 0:
		return dual * row.Lower
	case dual < 0:
		return dual * row.Upper
	}
	return 0
}

func (r *Relaxation) certificate(duals []float64) *column.Certificate {
	count := len(r.network.Rows)
	c := &column.Certificate{Rows: make([]float64, count)}
	for i, dual := range duals {
		switch {
		case i < count:
			c.Rows[i] = dual
		case dual == 0:
		case r.added[i-count].group != nil:
			c.Groups = append(c.Groups, column.GroupValue{Group: r.added[i-count].group, Value: dual})
		default:
			c.Edges = append(c.Edges, column.EdgeValue{Edge: r.added[i-count].edge, Value: dual})
		}
	}
	column.SortByEdge(c.Edges)
	return c
}

// byRow undoes certificate, for the edges and groups that have rows.
func (r *Relaxation) byRow(c *column.Certificate) []float64 {
	duals := r.padded(slices.Clone(c.Rows))
	for _, dual := range c.Edges {
		if row, known := r.edgeRow[dual.Edge]; known {
			duals[row] = dual.Value
		}
	}
	for _, dual := range c.Groups {
		if row, known := r.groupRow[dual.Group]; known {
			duals[row] = dual.Value
		}
	}
	return duals
}

// Request returns the pricing request for some duals under the present restriction.
func (r *Relaxation) Request(duals *column.Certificate, costWeight float64) *price.Request {
	request := &price.Request{
		Duals: duals.Rows, EdgeDuals: duals.OnEdges(), CostWeight: costWeight, Wanted: r.wanted, Closed: r.closed, Room: r.room,
		Bounds: r.boundList, Banned: r.restriction.Banned, Held: r.held,
		Noise: r.noise(costWeight), Below: -r.noise(costWeight), Promising: promisingShare * r.typical,
		Negligible: negligibleShare * r.typical, Part: r.Part,
	}
	largest := 0.0 // without duals, there is no error of the master's to allow for
	for i, dual := range duals.Rows {
		largest = max(largest, math.Abs(dual)/r.lp.RowScale[i])
	}
	for _, dual := range request.EdgeDuals {
		largest = max(largest, math.Abs(dual.Value))
	}
	if request.Noise = min(request.Noise, noiseOfLargest*largest); costWeight == 0 {
		request.Promising = promisingShare * slices.Max(append([]float64{0}, duals.Rows...))
	}
	return request
}

func (r *Relaxation) price(ctx context.Context, request *price.Request) (price.Response, error) {
	started := time.Now()
	request.Effort, request.Budget, r.unmatched = r.unmatched, r.proofBudget, 0
	response, err := r.Modules.price(ctx, r.pricer, request)
	r.Meter.Pricing += time.Since(started)
	r.Meter.Work += response.Work
	r.unfocused = r.unfocused || response.Unfocused
	return response, err
}

// prove turns an exact pass at legal duals into a bound.
func (r *Relaxation) prove(duals *column.Certificate, response price.Response) Proof {
	if !response.Exact {
		return noProof()
	}
	value, size := r.rowValue(duals.Rows)
	for _, dual := range duals.Edges {
		term := pressure(r.capacityRow(dual.Edge), dual.Value)
		value, size = value+term, size+math.Abs(term)
	}
	for _, dual := range duals.Groups {
		term := pressure(r.boundsOfGroup(dual.Group), dual.Value)
		value, size = value+term, size+math.Abs(term)
	}
	if !r.profile.WellScaled { // huge terms may cancel, and leave a rounding error that is large for their sum
		value -= roundoff * (size - math.Abs(value) - r.profile.LeastCost/min(r.lp.FlowScale, 1))
	}
	bound := value + response.Gain
	if r.cheapest > 0 && response.Least < 0 && !math.IsInf(response.Least, -1) {
		// Farley: this factor leaves no column a negative reduced cost, however many paths there are.
		if factor := r.cheapest / (r.cheapest - response.Least); factor*value > bound {
			bound, duals = factor*value, scaled(duals, factor)
		}
	}
	if !(bound > math.Inf(-1)) {
		return noProof()
	}
	return Proof{r.fixedCost + bound, duals}
}

func scaled(duals *column.Certificate, factor float64) *column.Certificate {
	c := &column.Certificate{Rows: slices.Clone(duals.Rows), Edges: slices.Clone(duals.Edges), Groups: slices.Clone(duals.Groups)}
	for i := range c.Rows {
		c.Rows[i] *= factor
	}
	for i := range c.Edges {
		c.Edges[i].Value *= factor
	}
	for i := range c.Groups {
		c.Groups[i].Value *= factor
	}
	return c
}

// refutes tells whether an exact pass without costs proves that no flow is feasible, and then keeps its duals.
func (a *attempt) refutes(duals []float64, response price.Response) bool {
	value, size := a.rowValue(duals)
	refuted := response.Exact && value+response.Gain > feasible/a.lp.FlowScale+sumNoise*size
	if refuted {
		a.outcome.Refutation = a.certificate(duals)
	}
	return refuted
}

// Passes that repair duals before a bound: quick ones in a row, and exact ones in all.
const (
	quickRepairs = 4
	exactRepairs = 8
)

// refutingOvershoot is the factor on each repair of duals that are to prove infeasibility.
const refutingOvershoot = 1.2

// repair makes a bound of the master's duals. Where the number of paths is free, a few paths of
// negative reduced cost ruin the plain bound: so it lowers the duals along those paths and prices
// again, until accept is content with an exact pass or the passes run out.
func (r *Relaxation) repair(ctx context.Context, costWeight float64, accept func([]float64, price.Response) bool) error {
	duals, quick, overshoot := r.legal(r.lp.Duals, costWeight), quickRepairs, 1.0
	if costWeight == 0 { // no scaling can absorb what is left, so nothing may be
		quick, overshoot = 2*quickRepairs, refutingOvershoot
	}
	for attempt := range exactRepairs {
		for pass := 0; ; pass++ {
			request := r.Request(r.certificate(duals), costWeight)
			request.Exact = pass >= quick || attempt > 0 && costWeight != 0
			if request.Exact && attempt == exactRepairs-1 {
				request.Below = math.Inf(-1)
			}
			response, err := r.price(ctx, request)
			if err != nil || response.Exact && (accept(duals, response) || len(response.Columns) == 0 || response.Loose) {
				return err
			}
			if len(response.Columns) == 0 {
				pass = max(pass, quick-1)
			}
			price.SortByReducedCost(response.Columns)
			for _, c := range response.Columns {
				r.lowerDuals(duals, c.Column, costWeight, overshoot)
			}
			if request.Exact {
				break
			}
		}
	}
	return nil
}

// lowerDuals shrinks the duals that favour a column until its reduced cost is no longer negative.
func (r *Relaxation) lowerDuals(duals []float64, c *column.Column, costWeight, overshoot float64) {
	excess, favour := -costWeight*c.Cost, 0.0
	for k, row := range c.Rows {
		excess += c.Weights[k] * duals[row]
		favour += max(c.Weights[k]*duals[row], 0)
	}
	for _, entry := range r.addedEntries(nil, c, len(r.network.Rows)) {
		excess += entry.Weight * duals[entry.Row]
	}
	if excess <= 0 || favour == 0 {
		return
	}
	for k, row := range c.Rows {
		if c.Weights[k]*duals[row] > 0 {
			duals[row] *= max(1-overshoot*excess/favour, 0)
		}
	}
}

// Prove returns the bound that one exact pass gives to duals from elsewhere, and their certificate.
func (r *Relaxation) Prove(ctx context.Context, proposed *column.Certificate) (Proof, error) {
	duals := make([]float64, len(r.rows))
	copy(duals, proposed.Rows)
	legal := r.certificate(r.legal(duals, 1))
	for _, dual := range proposed.Edges {
		if !math.IsInf(pressure(r.capacityRow(dual.Edge), dual.Value), 0) {
			legal.Edges = append(legal.Edges, dual)
		}
	}
	for _, dual := range proposed.Groups {
		if !math.IsInf(pressure(r.boundsOfGroup(dual.Group), dual.Value), 0) {
			legal.Groups = append(legal.Groups, dual)
		}
	}
	response, err := r.least(ctx, legal, 1)
	if err != nil {
		return noProof(), err
	}
	return r.prove(legal, response), nil
}

// least is an exact pass that asks for no columns.
func (r *Relaxation) least(ctx context.Context, duals *column.Certificate, costWeight float64) (price.Response, error) {
	request := r.Request(duals, costWeight)
	request.Exact, request.Below = true, math.Inf(-1)
	return r.price(ctx, request)
}
