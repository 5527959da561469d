package fix

import (
	"context"
	"fmt"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/threshold"
)

// MostCompactEdges is the largest network that HiGHS is given. It cannot report running out of
// memory, and needs some hundred bytes an edge.
const MostCompactEdges = 20_000_000

var compactKind = Kind{
	Name: "compact", Role: Proves, Apart: true, Rival: true,
	New:   func(s *Search) Strategy { return &compact{alone: !s.MayUseMIP} },
	Needs: needsEdges,
	Share: func(s *Search) float64 {
		if !s.ByColumns {
			return 1
		}
		return shareIf(s.MayUseMIP && s.Network.Edges() <= rivalEdges, rivalShare(s))
	},
	Startup: func(s *Search) float64 { // as long as column generation takes on a problem that suits it
		if !s.MayUseMIP {
			return 0
		}
		edges := s.Network.Edges()
		return max(rivalShare(s), 1)*float64(startWork*(edges+min(4*edges, startEdges))) + s.roundingWork(edges)
	},
}

// roundingWork is what HiGHS's first heuristics take on some of the edges. They cannot be paused, and
// propagate through all general integers for each one that they round.
func (s *Search) roundingWork(edges int64) float64 {
	general := 0.0
	for edge := range s.Network.Edges() {
		if _, upper := s.Network.Bounds(edge); upper > 1 && s.Network.Integer(edge) {
			general += float64(edges) / float64(s.Network.Edges())
		}
	}
	return propagationWork * general * general
}

// HiGHS repeats them in its searches on parts of a model. A core, which is only a short cut, waits for that too.
const propagationWork, roundingRepeats = 4, 30

// rivalShare is zero for a set cover, where weighting and branch-and-cut do far better.
func rivalShare(s *Search) float64 {
	size := float64(s.Network.Edges()) / evenEdges
	if s.cutsSets() {
		size = math.Pow(float64(s.Network.Edges())/evenSetEdges, 2)
	}
	return shareIf(!s.cutsSets() || !s.Profile.SetCover(), 2/(1+size))
}

var compactCoreKind = Kind{
	Name: "compact-core", Unlisted: true, Role: Proves, Apart: true,
	New:   func(*Search) Strategy { return &compact{cores: &cores{}} },
	Share: func(s *Search) float64 { return shareIf(s.MayUseMIP && !s.cutsSets(), 2) },
}

func needsEdges(s *Search) string {
	switch n := s.Network; {
	case n.HasRules():
		return "a stored graph, and this one is implicit"
	case n.Remote != nil:
		return "the whole graph in one place, and this one is on a cluster"
	case n.Edges() > MostCompactEdges:
		return fmt.Sprintf("a graph of at most %d edges, and this one has %d", MostCompactEdges, n.Edges())
	}
	return ""
}

// Column generation gains on HiGHS with size, and sooner where branch-and-cut is at its best. At these
// sizes HiGHS starts with as much work as all others together, and on small ones with twice that.
const evenEdges, evenSetEdges = 40_000, 2000

// startEdges is what HiGHS waits for beyond the edges of a large network, which is about half a second.
const startEdges = 10_000

var (
	// rivalEdges is the largest network that HiGHS is given unasked, and coreEdges the largest core.
	rivalEdges, coreEdges = threshold.Of[int64](300_000, 400), threshold.Of(60_000, 200)
	// startWork is what the turns must add up to, per edge, before HiGHS starts. Its presolve and
	// first LP cannot be paused, and take about as long.
	startWork = threshold.Of[int64](30_000, 1000)
	// slice is the work after which HiGHS reports, when nothing else has a turn.
	slice = threshold.Of[int64](200_000_000, 1_000_000)
)

// compact hands HiGHS's MIP solver a variable for each edge. Its bound has no certificate, and so
// is taken only where the numbers are well scaled, and nothing refutes it.
type compact struct {
	// cores, if set, choose the edges. Otherwise it takes all that reduced costs do not exclude.
	*cores
	// alone makes one turn solve the whole model.
	alone   bool
	running *mip
	// The run has every solution that costs less than ceiling, and cutoff is the lowest that it knows of.
	ceiling, cutoff float64
	// offered is the work of the turns that it has let pass.
	offered int64
}

// Run implements Strategy.
func (c *compact) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if c.cores != nil && c.running != nil && s.gapShrankSince(c.cutoff) {
		c.Close()
	}
	if c.running == nil {
		c.offered += work
		if report, err := c.start(ctx, s); c.running == nil {
			return report, err
		}
	}
	for c.alone {
		if report, err := c.advance(ctx, s, slice); report == Done {
			return Done, err
		}
	}
	return c.advance(ctx, s, work)
}

// start begins a run, or reports why not.
func (c *compact) start(ctx context.Context, s *Search) (Report, error) {
	chooser, most := c.cores, min(coreEdges, int(s.Network.Edges()))
	if chooser == nil {
		chooser, most = &cores{}, 0
	}
	banned, found, err := chooser.draw(ctx, s, most)
	edges := s.Network.Edges() - banned.Count()
	switch {
	case !found:
		return Waiting, err
	case c.cores != nil && s.Network.Edges() <= rivalEdges && coreGrowth*edges > 2*s.Network.Edges(): // the rival has much the same model
		c.blockedAt = new(s.Cutoff())
		return Waiting, nil
	case c.cores != nil && float64(c.offered) < float64(startWork*edges)+roundingRepeats*s.roundingWork(edges):
		return Busy, nil
	}
	best, _ := s.Best()
	c.running, c.ceiling, c.cutoff = startMIP(ctx, s, newCompactModel(s, banned, forMIP), column.EdgeFlows(best)), chooser.ceiling, s.Cutoff()
	return Busy, nil
}

func (c *compact) advance(ctx context.Context, s *Search, work int64) (Report, error) {
	report := c.running.advance(work)
	for ctx.Err() != nil && !report.ended { // for what it has found since
		report = c.running.advance(0).after(report)
	}
	if report.values != nil {
		before := s.Cutoff()
		if s.OfferIfWhole(c.running.model.flows(report.values)); s.Cutoff() < before {
			c.cutoff = s.Cutoff()
		}
	}
	if bound := min(report.bound, c.ceiling); s.Profile.WellScaled && report.err == nil && !s.Refutes(bound) && !math.IsInf(bound, -1) {
		s.Prove(bound)
	}
	if report.ended {
		c.Close()
	}
	if err := s.Spend(ctx, report.work); err != nil {
		return Done, err
	}
	if report.ended && c.cores != nil && report.err == nil {
		c.grow()
		return busyIf(!c.final), nil
	}
	return busyIf(!report.ended), report.err
}

// Close ends HiGHS's run.
func (c *compact) Close() {
	if c.running != nil {
		c.running.stop()
		c.running = nil
	}
}
