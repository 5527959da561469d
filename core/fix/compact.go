package fix

import (
	"context"

	"scfsolver/core/column"
	"scfsolver/core/internal/threshold"
)

// Compact hands HiGHS's MIP solver the edges that reduced costs do not exclude. Its bound has no
// certificate, and so is taken only where the numbers are well scaled, and nothing refutes it.
//
// Beside other strategies it takes cores of growing size, and works in the background while they
// have their turns.
type Compact struct {
	// MostEdges, if positive, limits the core. With zero, one turn solves the whole model.
	MostEdges int

	cores
	running *mip
	// cutoff is the lowest that HiGHS knows of.
	cutoff float64
	ran    bool
	// offered is the work of all turns so far, and ended the number of cores that are done.
	offered int64
	ended   int
}

// restartShare is the part of a search's gap at which a better solution restarts it.
const restartShare = 0.75

var (
	// startWork is what the turns must add up to, per edge of a core, before HiGHS starts on it. Its
	// presolve and first cuts cannot be paused, and take about as long.
	startWork = threshold.Of[int64](100_000, 1000)
	// slice is the work after which HiGHS reports, when nothing else has a turn.
	slice = threshold.Of[int64](200_000_000, 1_000_000)
)

// Name implements Strategy.
func (*Compact) Name() string { return "compact" }

// Started tells whether HiGHS has been called.
func (c *Compact) Started() bool { return c.ran }

// Run implements Strategy.
func (c *Compact) Run(ctx context.Context, s *Search, work int64) (more bool, err error) {
	if c.MostEdges == 0 {
		for more = true; more && err == nil; {
			more, err = c.advance(ctx, s, slice)
		}
		return false, err
	}
	if c.offered += work; c.running != nil && c.running.working {
		if more, err = c.take(ctx, s); !more || err != nil {
			return false, err
		}
	}
	if root := s.RootProof.Bound; c.running != nil && s.Cutoff()-root < restartShare*(c.cutoff-root) {
		c.Stop(s, false)
	}
	// An easy core should not have to wait for a round of turns.
	for first := min(work, slice); c.running == nil; {
		before := c.ended
		if more, err = c.advance(ctx, s, first); !more || err != nil || c.running == nil && c.ended == before {
			return more, err
		}
	}
	if c.running.grant(work); s.Threads > 1 {
		s.lent = 1
	} else { // it waits now, but reads the report when it would with more threads
		c.running.wait()
	}
	return true, nil
}

// advance starts HiGHS if need be, and waits while it does some work.
func (c *Compact) advance(ctx context.Context, s *Search, work int64) (more bool, err error) {
	if c.running == nil {
		if err = c.start(ctx, s); err != nil || c.running == nil {
			return err == nil, err
		}
	}
	c.running.grant(work)
	return c.take(ctx, s)
}

func (c *Compact) start(ctx context.Context, s *Search) error {
	banned, found, err := c.draw(ctx, s, c.MostEdges)
	if found && (c.MostEdges == 0 || c.offered >= startWork*(s.Network.Edges()-banned.Count())) {
		best, _ := s.Best()
		c.running, c.cutoff, c.ran = startMIP(ctx, s, newCompactModel(s, banned, false), column.EdgeFlows(best)), s.Cutoff(), true
	}
	return err
}

// take reads the next report, and tells whether anything is left to do.
func (c *Compact) take(ctx context.Context, s *Search) (more bool, err error) {
	report := c.running.collect()
	s.lent = 0
	if report.values != nil {
		before := s.Cutoff()
		if s.OfferIfWhole(c.running.model.flows(report.values)); s.Cutoff() < before {
			c.cutoff = s.Cutoff()
		}
	}
	// Another strategy's solution may have refuted the bound meanwhile.
	if bound := min(report.bound, c.ceiling); s.Profile.WellScaled && report.err == nil && !s.Refutes(bound) {
		s.Prove(bound)
	}
	if report.ended {
		c.running.cancel()
		c.running = nil
		c.grow()
		c.ended++
	}
	if err = ctx.Err(); err == nil {
		err = report.err
	}
	return err == nil && (!report.ended || !c.final), err
}

// Stop ends HiGHS's run. With salvage, it first takes what that has found since its last report.
func (c *Compact) Stop(s *Search, salvage bool) {
	if c.running == nil {
		return
	}
	c.running.cancel()
	for salvage && c.running != nil {
		_, _ = c.take(context.Background(), s) // an interrupted run is no error here
	}
	for c.running != nil && !c.running.collect().ended {
	}
	c.running, s.lent = nil, 0
}
