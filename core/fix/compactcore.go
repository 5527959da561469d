package fix

import (
	"context"

	"scfsolver/core/internal/threshold"
)

var compactCoreKind = Kind{
	Name: "compact-core", Unlisted: true, Role: Proves, Apart: true,
	New:   func(*Search) Strategy { return &coreMIP{} },
	Share: func(s *Search) float64 { return shareIf(s.MayUseMIP && !s.cutsSets(), 2) },
}

// coreEdges is the largest core that HiGHS is given.
var coreEdges = threshold.Of(60_000, 200)

// roundingRepeats is how often HiGHS rounds in its searches on parts of a model. A core, which is only a short cut, waits for that too.
const roundingRepeats = 30

// coreMIP hands HiGHS's MIP solver one core after another.
type coreMIP struct {
	cores
	*mip
	// offered is the work of the turns that it has let pass. The core for the cutoff drawnAt is due once that is enough.
	offered, enough, drawnAt float64
}

// Run implements Strategy.
func (c *coreMIP) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if c.mip == nil || s.gapShrankSince(c.cutoff) {
		c.Close()
		if c.mip, c.offered = nil, c.offered+float64(work); c.offered < c.enough && c.drawnAt == s.Cutoff() {
			return Busy, nil
		}
		banned, found, err := c.draw(ctx, s, min(coreEdges, int(s.Network.Edges())))
		all, edges := s.Network.Edges(), s.Network.Edges()-banned.Count()
		if !found || all <= rivalEdges && coreGrowth*edges > 2*all { // the rival has much the same model
			c.blockedAt = new(s.Cutoff())
			return Waiting, err
		}
		if c.enough, c.drawnAt = float64(startWork*edges)+roundingRepeats*s.roundingWork(edges), s.Cutoff(); c.offered < c.enough {
			return Busy, nil
		}
		c.mip = startMIP(ctx, s, banned, c.cores.ceiling)
	}
	err := c.advance(ctx, s, work)
	if !c.ended {
		return Busy, err
	}
	c.mip = nil
	c.grow()
	return busyIf(!c.final), err
}
