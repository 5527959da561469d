package fix

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/parallel"
)

// mip is HiGHS's MIP solver at work in the background. It pauses whenever the work that it was
// granted is spent, so what it reports does not depend on the clock.
type mip struct {
	model   *compactModel
	cancel  context.CancelFunc
	grants  chan int64
	reports chan mipReport
	// arrived is a report that has been waited for, and not yet collected.
	arrived *mipReport
	// working tells that a grant awaits its report.
	working bool
}

type mipReport struct {
	// values is the latest solution since the last report, if any.
	values []float64
	bound  float64
	ended  bool
	err    error
}

// The work of an LP iteration per entry of the model, and that of a node or a report in iterations.
const (
	iterationWork    = 4
	nodeIterations   = 20
	reportIterations = 1
)

func startMIP(ctx context.Context, s *Search, model *compactModel, start []column.EdgeValue) *mip {
	ctx, cancel := context.WithCancel(ctx)
	m := &mip{model: model, cancel: cancel, grants: make(chan int64, 1), reports: make(chan mipReport, 2)}
	configure, scale := model.configuration(s, start), s.Profile.CostScale
	go func() {
		// HiGHS may outlive an interrupted call, so its last word comes by a channel of its own.
		last := make(chan mipReport, 1)
		err := parallel.Protect(func() error {
			return model.run(ctx, func(h *highs.Model) {
				configure(h)
				last <- m.search(ctx, h, scale)
			})
		})
		report := mipReport{bound: math.Inf(-1)}
		if err == nil {
			report = <-last
		}
		report.ended, report.err = true, err
		m.reports <- report
	}()
	return m
}

func (m *mip) search(ctx context.Context, h *highs.Model, scale float64) mipReport {
	report, size := mipReport{bound: math.Inf(-1)}, int64(len(m.model.columns.Index)+len(m.model.integer)+20*len(m.model.rows.Lower)+2000)
	var calls, limit int64
	await := func(work int64) {
		select {
		case grant := <-m.grants:
			limit = work + grant
		case <-ctx.Done():
		}
	}
	await(0)
	status := h.Search(func(r highs.Report) {
		if r.Solution != nil {
			report.values = r.Solution
			return
		}
		calls++
		if work := iterationWork * size * (r.Iterations + nodeIterations*r.Nodes + reportIterations*calls); work >= limit && ctx.Err() == nil {
			m.reports <- mipReport{values: report.values, bound: r.Bound / scale}
			report.values = nil
			await(work)
		}
	})
	if h.HasSolution() {
		report.values, _, _ = h.Solution()
	}
	switch status {
	case highs.Infeasible:
		report.bound = math.Inf(1)
	case highs.Optimal, highs.Interrupted:
		report.bound = h.DualBound() / scale
	}
	return report
}

// grant lets it go on, and does not wait.
func (m *mip) grant(work int64) {
	m.grants <- work
	m.working = true
}

// wait returns when the grant is spent.
func (m *mip) wait() {
	if m.arrived == nil {
		report := <-m.reports
		m.arrived = &report
	}
}

// collect waits for the next report.
func (m *mip) collect() mipReport {
	m.wait()
	report := *m.arrived
	m.working, m.arrived = false, nil
	return report
}

// configuration returns what turns the loaded model into a MIP that starts from a flow on its edges.
func (m *compactModel) configuration(s *Search, start []column.EdgeValue) func(*highs.Model) {
	var first []float64
	if start != nil {
		first = make([]float64, len(m.integer))
		for _, flow := range start {
			j, _ := slices.BinarySearch(m.edges, flow.Edge)
			first[j] = flow.Value
		}
	}
	gap, seed := s.Gap/2, int(s.Seed%math.MaxInt32)
	if s.Profile.Grain > 0 && s.Gap <= 1e-6 {
		gap = 0
	}
	return func(model *highs.Model) {
		model.SetOption("mip_rel_gap", gap)
		model.SetOption("mip_abs_gap", 0.0)
		model.SetOption("mip_feasibility_tolerance", 1e-8)
		model.SetOption("random_seed", seed)
		model.SetIntegrality(m.integer)
		model.SetStart(first)
	}
}
