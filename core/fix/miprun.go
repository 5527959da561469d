package fix

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/threshold"
)

// mipRun is the side of a mip that lives on HiGHS's thread. Its costs are the model's.
//
// HiGHS's presolve now and then loses solutions. So before a verdict is reported, a short search
// without presolve tries to refute it. If that succeeds, a full one takes the first one's place.
type mipRun struct {
	*mip
	gap  float64
	seed int
	// trusted tells that anyone will use the bounds.
	trusted bool
	// best is the best solution known, or nil. It is fresh until it has been reported.
	best      []float64
	objective float64
	fresh     bool
	// work is that of all searches so far, and limit where the last grant ends.
	work, limit int64
	// shares tells that other strategies wait for its reports.
	shares bool
	// reported is the work at the last report.
	reported int64
	// entries counts the columns and their weights.
	entries int64
}

// HiGHS counts only its LP iterations and nodes, so its work is estimated from them, by a fit to
// its times on ordinary models. Each of its first reports ends a round of cuts and heuristics.
const (
	iterationWork, iterationEntryWork = 60_000, 2
	roundWork, roundEntryWork         = 2_000_000, 1200
	mostRounds                        = 40
)

const (
	// cheapWork is a fraction of a second. An optimum that took longer, or a model of more than
	// cheapColumns, is not challenged: without presolve, no search would get far enough.
	cheapWork, cheapColumns = 400_000_000, 5000
	// A claim that there is no solution always is, for this many times its own work and cheapWork.
	infeasibleEffort = 3
)

// mipTolerance is the violation that HiGHS may allow, and mipAccuracy the relative error of its bound.
const mipTolerance, mipAccuracy = 1e-8, 1e-7

func (m *mip) newRun(s *Search) *mipRun {
	r := &mipRun{mip: m, gap: s.Gap / 2, seed: int(s.Seed % math.MaxInt32), trusted: s.Profile.WellScaled, shares: s.MayUseMIP, objective: math.Inf(1)}
	if s.Profile.WholeCosts && s.Gap <= OptimalGap {
		r.gap = 0
	}
	if best, objective := s.Best(); len(best) > 0 {
		flows := map[int64]float64{}
		for _, flow := range column.EdgeFlows(best) {
			flows[flow.Edge] = flow.Value
		}
		for _, c := range m.model.Columns {
			r.best = append(r.best, flows[c.Edge])
		}
		r.objective = objective*m.model.CostScale - m.model.Offset
	}
	r.entries = int64(m.model.Entries() + len(m.model.Columns))
	return r
}

// solve returns the last report.
func (r *mipRun) solve(ctx context.Context, h *highs.Model) mipReport {
	if r.await(ctx); r.shares && r.best != nil && len(r.model.Columns) > rehearsedColumns {
		r.rehearse(ctx, h)
	}
	bound := r.search(ctx, h, math.MaxInt64)
	if effort := r.challengeWork(bound); effort > 0 && !r.refutes(bound) {
		if r.challenge(ctx, h, effort); ctx.Err() != nil {
			bound = math.Inf(-1)
		}
	}
	if r.trusted && r.refutes(bound) && ctx.Err() == nil {
		h.SetOption("presolve", "off")
		bound = r.search(ctx, h, math.MaxInt64)
	}
	return r.report(bound)
}

// rehearsedColumns is the size from which a MIP's first LP may take very long.
var rehearsedColumns = threshold.Of(20_000, 100)

// rehearse solves the relaxation in steps, and then lets as much work pass again. The MIP solver cannot
// be paused in its own first LP, and so holds the other strategies up for only a part of the time that they have had.
// A first solution does not wait for that: presolve, which cannot be had in steps, often makes the LP far easier.
func (r *mipRun) rehearse(ctx context.Context, h *highs.Model) {
	spend := func(work int64) {
		if r.work += work; r.work >= r.limit && ctx.Err() == nil {
			r.pause(ctx, math.Inf(-1))
		}
	}
	h.SetOption("presolve", "off")
	for status := highs.IterationLimit; status == highs.IterationLimit && ctx.Err() == nil; {
		h.SetOption("simplex_iteration_limit", int(min((r.limit-r.work)/r.iterationWork(), math.MaxInt32-leastIterations))+leastIterations)
		status = h.Run()
		spend(int64(h.Count("simplex_iteration_count")) * r.iterationWork())
	}
	h.SetOption("presolve", "choose")
	h.SetOption("simplex_iteration_limit", math.MaxInt32)
	spend(r.work)
}

// leastIterations makes a step of the simplex worth its start.
const leastIterations = 200

func (r *mipRun) iterationWork() int64 { return iterationWork + iterationEntryWork*r.entries }

func (r *mipRun) challengeWork(bound float64) int64 {
	switch {
	case !r.trusted || math.IsInf(bound, -1):
	case math.IsInf(bound, 1):
		return infeasibleEffort * (r.work + cheapWork)
	case r.cheap():
		return max(r.work, cheapWork/4)
	}
	return 0
}

func (r *mipRun) cheap() bool { return r.work < cheapWork && len(r.model.Columns) <= cheapColumns }

// challenge only looks for solutions: its bounds are those of a narrower model.
func (r *mipRun) challenge(ctx context.Context, h *highs.Model, effort int64) {
	if r.fresh && ctx.Err() == nil { // with it, a priced bound may end the solve
		r.pause(ctx, math.Inf(-1))
	}
	if ctx.Err() != nil {
		return
	}
	h = h.Scratch()
	defer h.Close()
	r.model.Capped().Load(h)
	h.SetOption("presolve", "off")
	r.search(ctx, h, effort)
}

// refutes tells whether the best solution is below a bound, by more than HiGHS's tolerances explain.
func (r *mipRun) refutes(bound float64) bool {
	return r.objective+mipAccuracy*(1+math.Abs(r.objective)) < bound
}

// search runs HiGHS afresh, from the best solution, and returns its bound. On the way it reports
// bounds too, unless its work is limited or it is still cheap enough to be challenged.
func (r *mipRun) search(ctx context.Context, h *highs.Model, most int64) (bound float64) {
	before, reports, rounds := r.work, int64(0), int64(0)
	h.SetOption("mip_rel_gap", r.gap)
	h.SetOption("mip_abs_gap", 0.0)
	h.SetOption("mip_feasibility_tolerance", mipTolerance)
	h.SetOption("random_seed", r.seed)
	r.model.MarkIntegers(h)
	h.Forget()
	h.SetStart(r.best)
	status := h.Search(func(state highs.Report) (stop bool) {
		if state.Solution != nil {
			r.consider(state.Solution)
			return false
		}
		if reports++; state.Nodes == 0 {
			rounds = min(reports, mostRounds)
		}
		r.work = before + (state.Iterations+state.Nodes+reports)*r.iterationWork() + rounds*(roundWork+roundEntryWork*r.entries)
		if most < math.MaxInt64 || r.cheap() {
			state.Bound = math.Inf(-1)
		}
		if r.work >= r.limit && ctx.Err() == nil {
			r.pause(ctx, state.Bound)
		}
		return r.work-before >= most
	})
	if h.HasSolution() {
		values, _, _ := h.Solution()
		r.consider(values)
	}
	switch status {
	case highs.Infeasible:
		return math.Inf(1)
	case highs.Optimal, highs.Interrupted, highs.TimeLimit:
		return h.DualBound()
	}
	return math.Inf(-1)
}

func (r *mipRun) consider(values []float64) {
	objective := 0.0
	for j, value := range values {
		objective += value * r.model.Columns[j].Cost
	}
	if objective <= r.objective {
		r.best, r.objective, r.fresh = values, objective, true
	}
}

// report is in the network's costs.
func (r *mipRun) report(bound float64) mipReport {
	report := mipReport{bound: (bound + r.model.Offset) / r.model.CostScale, work: r.work - r.reported}
	r.reported = r.work
	if r.refutes(bound) {
		report.bound = math.Inf(-1)
	}
	if r.fresh {
		report.values, r.fresh = r.best, false
	}
	return report
}

func (r *mipRun) pause(ctx context.Context, bound float64) {
	r.reports <- r.report(bound)
	r.await(ctx)
}

func (r *mipRun) await(ctx context.Context) {
	select {
	case grant := <-r.grants:
		r.limit = r.work + grant
	case <-ctx.Done():
	}
}
