package fix

import (
	"context"
	"math"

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

func startMIP(ctx context.Context, s *Search, model *compactModel, start []column.EdgeValue) *mip {
	ctx, cancel := context.WithCancel(ctx)
	m := &mip{model: model, cancel: cancel, grants: make(chan int64, 1), reports: make(chan mipReport, 2)}
	run := m.newRun(s, start)
	go func() {
		// HiGHS may outlive an interrupted call, so its last word comes by a channel of its own.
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
