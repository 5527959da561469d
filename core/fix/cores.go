package fix

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/threshold"
)

// cores chooses the edges for an exact search. It begins with a few of least reduced cost, whose
// optimum excludes many of the rest, and ends with all that can be in a better solution.
type cores struct {
	// The present core holds every solution that costs less than ceiling. It is final if those are
	// all that beat the best.
	ceiling float64
	final   bool
	// size is the number of edges that a core has unless it is final.
	size int
	// blockedAt is the cutoff at which no core was left to try.
	blockedAt *float64
}

// The first core has smallestCore edges and a few a row.
var smallestCore, coreEdgesPerRow = threshold.Of(1000, 4), threshold.Of(3, 0)

const (
	// coreGrowth is how many times larger each core is than the last.
	coreGrowth = 3
	// tieShare is the reduced cost, as a part of the gap or of a column's cost, that counts as none.
	tieShare = 1e-3
	// justBelow is the factor that puts a limit safely under a value.
	justBelow = 0.999
)

// draw returns the edges outside the next core, unless none has at most `most` edges.
func (c *cores) draw(ctx context.Context, s *Search, most int) (banned column.EdgeSet, found bool, err error) {
	cutoff := s.Cutoff()
	if c.blockedAt != nil && *c.blockedAt == cutoff {
		return nil, false, nil
	}
	c.blockedAt, c.ceiling, c.final = nil, cutoff, true
	if found, err = c.narrow(ctx, s, most); err != nil || !found {
		c.blockedAt = &cutoff
		return nil, false, err
	}
	banned, c.ceiling, err = s.outside(ctx, c.ceiling)
	return banned, err == nil, err
}

// outside returns edges that are neither in the best solution nor in any below a ceiling. That rises if it finds none.
func (s *Search) outside(ctx context.Context, ceiling float64) (column.EdgeSet, float64, error) {
	banned, err := s.costlyEdges(ctx, ceiling)
	if err != nil || banned == nil {
		return nil, math.Inf(1), err
	}
	best, _ := s.Best()
	for _, flow := range column.EdgeFlows(best) {
		banned.Remove(flow.Edge)
	}
	return banned, ceiling, nil
}

// narrow lowers the ceiling until the core has its size, and tells whether there is one to try.
func (c *cores) narrow(ctx context.Context, s *Search, most int) (bool, error) {
	if s.RootProof.Duals == nil || s.Network.Edges() > mostBannable {
		return s.Network.Edges() <= int64(most), nil
	}
	var reducedCosts []float64
	always, slack := int(s.Network.Edges()), c.ceiling-s.RootProof.Bound
	err := s.Pricer.ReducedCosts(ctx, s.rootRequest(), func(_ int64, reduced float64) {
		if always--; reduced <= slack {
			reducedCosts = append(reducedCosts, reduced)
		}
	})
	if err != nil {
		return false, err
	}
	slices.Sort(reducedCosts)
	c.size = max(c.size, smallestCore+coreEdgesPerRow*len(s.Network.Rows))
	for all := always + len(reducedCosts); all > min(coreGrowth*c.size, most); c.grow() {
		if c.size > most {
			return false, nil
		}
		// Among many equally good edges, a core would be an arbitrary choice.
		if room := c.size - always; room > 0 && reducedCosts[room] > tieShare*min(slack, s.Root.Typical()) {
			if !math.IsInf(reducedCosts[room], 1) {
				c.ceiling, c.final = s.RootProof.Bound+justBelow*reducedCosts[room], false
			}
			break
		}
	}
	return true, nil
}

func (c *cores) grow() { c.size *= coreGrowth }
