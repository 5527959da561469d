package fix

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/parallel"
)

// mip is a run of HiGHS's MIP solver. It pauses whenever the work that it was granted is spent, so
// what it reports does not depend on the clock.
type mip struct {
	model  *compactModel
	cancel context.CancelFunc
	grants chan int64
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

// after adds an earlier report's solution, if there is no later one.
func (r mipReport) after(earlier mipReport) mipReport {
	if r.values == nil {
		r.values = earlier.values
	}
	return r
}

func startMIP(ctx context.Context, s *Search, model *compactModel, start []column.EdgeValue) *mip {
	ctx, cancel := context.WithCancel(ctx)
	m := &mip{model: model, cancel: cancel, grants: make(chan int64, 1), reports: make(chan mipReport, 2)}
	run := m.newRun(s, start)
	go func() {
		last := make(chan mipReport, 1)
		err := parallel.Protect(func() error {
			return model.run(ctx, func(h *highs.Model) { last <- run.solve(ctx, h) })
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

// advance lets it do some work, and returns its report.
func (m *mip) advance(work int64) mipReport {
	select {
	case m.grants <- work:
	default: // it has been interrupted, and takes no more
	}
	report := <-m.reports
	m.ended = report.ended
	return report
}

// stop returns once the run has ended.
func (m *mip) stop() {
	for m.cancel(); !m.ended; {
		m.advance(0)
	}
}
