package bcp

import (
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/buckets"
)

// start gives the root its first columns, and a first bound from duals under which pricing is easy.
func (v *visit) start(ctx context.Context) error {
	v.addRoutes(v.routesOf(v.Start, v.space))
	guesses := [][]float64{v.modestDuals()}
	if v.Duals != nil {
		guesses = slices.Insert(guesses, 0, v.legalDuals(v.Duals))
	}
	for _, duals := range guesses {
		p, err := v.pass(ctx, duals, 1, buckets.Exact, hardPass)
		if v.passWork[buckets.Exact] = 0; err == nil {
			v.addRoutes(p.routes)
			v.last = p.proof
			return v.hear(p.proof)
		} else if !errors.Is(err, buckets.ErrTooHard) {
			return err
		}
	}
	return nil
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
