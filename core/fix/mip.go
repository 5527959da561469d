package fix

import (
	"cmp"
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/parallel"
)

// mip is a run of HiGHS's MIP solver. It pauses whenever the work that it was granted is spent, so
// what it reports does not depend on the clock. Its bound has no certificate, and so is taken only
// where the numbers are well scaled, and nothing refutes it.
type mip struct {
	model *compact.Scaled
	// The model has every solution that costs less than ceiling, and cutoff is the lowest that the run knows of.
	ceiling, cutoff float64
	cancel          context.CancelFunc
	grants          chan int64
	// reports is never closed, as HiGHS may outlive an interrupted call.
	reports chan mipReport
	ended   bool
}

type mipReport struct {
	// values is the latest solution since the last report, if any.
	values []float64
	bound  float64
	// work is what it has spent since the last report.
	work  int64
	ended bool
	err   error
}

func startMIP(ctx context.Context, s *Search, banned column.EdgeSet, ceiling float64) *mip {
	costScale := s.Profile.CostScale
	if s.Profile.WellScaled && s.Profile.Grain > 0 {
		costScale = 1 / s.Profile.Grain // HiGHS prunes better with whole costs
	}
	ctx, cancel := context.WithCancel(ctx)
	m := &mip{
		model: padded(compact.Whole(s.Network, s.Profile, banned, costScale)), ceiling: ceiling, cutoff: s.Cutoff(),
		cancel: cancel, grants: make(chan int64, 1), reports: make(chan mipReport, 2),
	}
	run := m.newRun(s)
	go func() {
		defer cancel()
		last := make(chan mipReport, 1)
		err := parallel.Protect(func() error {
			return inHighs(ctx, m.model.Problem, func(h *highs.Model) { last <- run.solve(ctx, h) })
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

func (m *mip) next(work int64) mipReport {
	select {
	case m.grants <- work:
	default: // it has been interrupted, and takes no more
	}
	report := <-m.reports
	m.ended = report.ended
	return report
}

// advance lets it do some work, and passes what it reports to the referee.
func (m *mip) advance(ctx context.Context, s *Search, work int64) error {
	report := m.next(work)
	if before := s.Cutoff(); report.values != nil {
		if s.OfferIfWhole(m.model.Flows(report.values)); s.Cutoff() < before {
			m.cutoff = s.Cutoff()
		}
	}
	if bound := min(report.bound, m.ceiling); s.Profile.WellScaled && !s.Refutes(bound) {
		s.Prove(bound)
	}
	err := s.Spend(ctx, report.work)
	if ctx.Err() != nil && !m.ended { // for what it has found since
		return m.advance(ctx, s, 0)
	}
	return cmp.Or(err, report.err)
}

// Close returns once the run, if there is one, has ended.
func (m *mip) Close() {
	for m != nil && !m.ended {
		m.cancel()
		m.next(0)
	}
}
