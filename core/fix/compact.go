package fix

import (
	"context"
	"fmt"
	"math"

	"scfsolver/core/internal/threshold"
)

// MostCompactEdges is the largest network that HiGHS is given. It cannot report running out of
// memory, and needs some hundred bytes an edge.
const MostCompactEdges = 20_000_000

var compactKind = Kind{
	Name: "compact", Role: Proves, Apart: true, Rival: true,
	New:   func(*Search) Strategy { return &wholeMIP{} },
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
	const propagationWork = 4
	general := float64(s.Profile.General*edges) / float64(max(s.Network.Edges(), 1))
	return propagationWork * general * general
}

// rivalShare is zero for a set cover, where weighting and branch-and-cut do far better.
func rivalShare(s *Search) float64 {
	size := float64(s.Network.Edges()) / evenEdges
	if s.cutsSets() {
		size = math.Pow(float64(s.Network.Edges())/evenSetEdges, 3)
	}
	return shareIf(!s.cutsSets() || !s.Profile.SetCover(), 2/(1+size))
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
	// rivalEdges is the largest network that HiGHS is given unasked.
	rivalEdges = threshold.Of[int64](300_000, 400)
	// startWork is what the turns must add up to, per edge, before HiGHS starts. Its presolve and
	// first LP cannot be paused, and take about as long.
	startWork = threshold.Of[int64](30_000, 1000)
	// slice is the work after which HiGHS reports, when nothing else has a turn.
	slice = threshold.Of[int64](200_000_000, 1_000_000)
)

// wholeMIP hands HiGHS's MIP solver all the edges that reduced costs do not exclude.
type wholeMIP struct{ *mip }

// Run implements Strategy. Where it was asked for, one turn solves the whole model.
func (c *wholeMIP) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if c.mip == nil {
		banned, ceiling, err := s.outside(ctx, s.Cutoff())
		if err != nil {
			return Done, err
		}
		c.mip = startMIP(ctx, s, banned, ceiling)
	}
	var err error
	if s.MayUseMIP {
		err = c.advance(ctx, s, work)
	}
	for !s.MayUseMIP && err == nil && !c.ended {
		err = c.advance(ctx, s, slice)
	}
	return busyIf(!c.ended), err
}
