package bcp

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/highs"
)

// Dives get diveShare of the work, or aidedDiveShare beside local search. Each step has diveRounds.
const diveShare, aidedDiveShare, diveRounds = 0.15, 0.08, 30

// diveIfDue fixes the fullest route and solves again, until the flow is whole or no better than the best solution.
func (v *visit) diveIfDue(ctx context.Context) error {
	share := diveShare
	if _, objective := v.Best(); v.Aided && !math.IsInf(objective, 1) {
		share = aidedDiveShare
	}
	if float64(v.diveWork) > share*float64(v.spent()) {
		return nil
	}
	r, before := v.spare, v.spent()
	defer func() { r.closed, v.diveWork = nil, v.diveWork+v.spent()-before }()
	fresh := layout{added: v.added, penalty: v.penalty}
	for _, own := range v.variables {
		if own.route != nil && !v.illegal(own) {
			fresh.variables = append(fresh.variables, own)
		}
	}
	r.load(fresh)
	r.space, r.closed = v.space, make([]bool, len(v.Places))
	for fixed := map[*route]float64{}; ; {
		_, err := r.converge(ctx, goal{level: buckets.Loose, mostWork: hardPass, rounds: diveRounds, cutoff: v.Cutoff, after: func(proof) error { return v.breathe() }})
		if errors.Is(err, errUnsolved) {
			return nil
		} else if err != nil {
			return unlessTooHard(err)
		}
		if r.objective >= v.Cutoff() || r.violation() <= violationNoise && v.offerIfWhole(r.used()) || !r.fixFullest(fixed) {
			return nil
		}
	}
}

func (v *visit) rounded() []column.Path {
	used := slices.DeleteFunc(v.used(), v.illegal)
	slices.SortStableFunc(used, func(a, b variable) int { return cmp.Compare(b.flow, a.flow) })
	return v.pathsOf(used)
}

// fixFullest raises the least flow of one legal route, and tells whether there was one.
func (r *relaxation) fixFullest(fixed map[*route]float64) bool {
	best, most := -1, wholeNoise
	for j, v := range r.variables {
		if free := v.flow - fixed[v.route]; v.route != nil && free > most && !r.illegal(v) {
			best, most = j, free
		}
	}
	if best < 0 {
		return false
	}
	v := r.variables[best]
	if fixed[v.route] += max(math.Floor(most), 1); column.Fractionality(most) <= wholeNoise {
		fixed[v.route] = math.Round(v.flow)
	}
	for _, edge := range v.edges {
		if place := r.Families[v.family].To[edge]; place != buckets.Nowhere && r.AtMostOnce(place) {
			r.closed[place] = true
		}
	}
	lower := fixed[v.route]
	r.primal = false
	r.edit(func(model *highs.Model) {
		model.ChangeColumns([]int32{int32(best)}, nil, []float64{lower}, []float64{math.Inf(1)})
	})
	r.dropVariables(func(_ int, own *variable) bool {
		return own.route != nil && own.flow == 0 && own.reduced > 0 && slices.ContainsFunc(own.edges, func(edge int32) bool {
			place := r.Families[own.family].To[edge]
			return place != buckets.Nowhere && r.closed[place]
		})
	})
	return true
}
