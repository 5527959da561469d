package relax

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/internal/threshold"
	"scfsolver/core/pool"
)

// leanPool keeps a first-order master near three columns a row, of which it works on those that are not idle.
var leanPool = pool.Ageing{IdleRounds: 10, Spare: threshold.Of(200, 5)}

const (
	// crowdedPerRow is the number of columns a row above which all unused ones leave at once.
	crowdedPerRow = 4
	// idleShare and mostIdleShare bound idleMargin, in typical costs.
	idleShare, mostIdleShare = 0.003, 0.04
	// entryShare is how negative a reduced cost must be for its column to be worth adding.
	entryShare = 1e-5
)

// roughCapacity is the share by which an approximate flow may exceed an edge that has no row.
const roughCapacity = 1e-3

// Improve lets a first-order master follow a new restriction, and then runs some rounds. A pricer
// without a cheap focus to fall back on is spared once it finds next to nothing.
func (r *Relaxation) Improve(ctx context.Context, rounds int) error {
	err := r.Settle(ctx, 1)
	for exhausted, spare := false, spareRounds*rounds; rounds > 0 && err == nil; rounds-- {
		if exhausted {
			err = r.Settle(ctx, 1)
			continue
		}
		var promise float64
		promise, _, err = r.round(ctx, 1, diveGap, true)
		exhausted = r.unfocused && promise < r.negligible(r.legal(r.lp.Duals, 1), diveGap)
		if rounds == 1 && spare > 0 && r.losesColumns() && r.unrest > unsettled {
			rounds, spare = rounds+1, spare-1
		}
	}
	return err
}

// losesColumns tells that a dive's steps close rows, which takes columns with them, and that no focus has others at hand.
func (r *Relaxation) losesColumns() bool { return r.unfocused && r.profile.Partitioning > 0 }

// While the new columns of such a dive promise more than `unsettled` of the duals' value, its next step would
// only be worse. So up to spareRounds times as many rounds follow.
const unsettled, spareRounds = 0.02, 5

// diveGap is the share of what is still open by which a dive's relaxations may be off.
const diveGap = 1e-3

// negligible returns the promise that leaves the relaxation within a relative gap.
func (r *Relaxation) negligible(duals []float64, gap float64) float64 {
	value, _ := r.rowValue(duals)
	return max(gap*math.Abs(value), negligibleShare*r.typical)
}

// Push moves a first-order master's flows towards whole ones, by a discount that grows with the
// flow up to a share of the typical cost. Columns that rise under it are cheap to make whole: it looks ahead at all of them at once.
// The duals stay as they were.
func (r *Relaxation) Push(ctx context.Context, times int, share float64) (err error) {
	duals := slices.Clone(r.lp.Duals)
	for ; times > 0 && err == nil; times-- {
		for _, v := range r.lp.Variables {
			v.Discount = share * r.typical * min(v.Flow*v.Flow, 1)
		}
		err = r.Settle(ctx, 1)
	}
	for _, v := range r.lp.Variables {
		v.Discount = 0
	}
	copy(r.lp.Duals, duals)
	return err
}

// Where such a dive's pricing is dear, the master iterates more and its pool keeps more, by a factor of up to
// mostCare, until it takes masterShare of the pricing's work. At the root that would only make young duals wilder.
const masterShare, mostCare = 0.5, 6

// round prices once and improves the master's solution, with `effort` times its usual work.
// Promise is how far the new columns priced below zero, in all.
func (r *Relaxation) round(ctx context.Context, effort, gap float64, diving bool) (promise float64, proof Proof, err error) {
	duals := r.legal(r.lp.Duals, 1)
	negligible := r.negligible(duals, gap)
	duals = r.steadied(duals)
	certificate := r.certificate(duals)
	request := r.Request(certificate, 1)
	request.Below, request.Negligible, request.Diving = -entryShare*r.typical, negligible, diving
	response, err := r.price(ctx, request)
	if err != nil {
		return 0, noProof(), err
	}
	proof = r.prove(certificate, response)
	for _, c := range response.Columns {
		promise -= c.Reduced
	}
	r.admitAll(response.Columns)
	r.steady(promise, duals, diving)
	before, care := r.Meter.Work, max(r.care, 1)
	if err = r.Settle(ctx, effort*care); err != nil {
		return 0, proof, err
	}
	if r.care = 1; diving && r.losesColumns() {
		r.care = min(care*math.Sqrt(masterShare*float64(response.Work)/float64(r.Meter.Work-before+1)), mostCare)
	}
	policy, margin := leanPool, r.idleMargin()
	if policy.IdleRounds = int32(care * float64(policy.IdleRounds)); float64(len(r.lp.Variables)) > care*float64(crowdedPerRow*len(r.rows)) {
		policy.IdleRounds, margin = 1, entryShare*r.typical
	}
	return promise, proof, r.age(ctx, r.Modules.policyOr(policy), margin)
}

// idleMargin is the reduced cost above which an unused column is idle. It grows as a dive closes
// rows, since the duals of the few that are left swing widely.
func (r *Relaxation) idleMargin() float64 {
	open := 1
	for _, wanted := range r.wanted {
		if wanted {
			open++
		}
	}
	return min(idleShare*cmp.Or(r.Part, 1)*float64(len(r.wanted)+1)/float64(open), mostIdleShare) * r.typical
}

// Settle improves the master's solution over the columns that it has.
func (r *Relaxation) Settle(ctx context.Context, effort float64) error {
	if _, err := r.solveMaster(ctx, effort); err != nil {
		return err
	}
	r.addViolatedRows(roughCapacity)
	return nil
}
