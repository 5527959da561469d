package buckets

import (
	"context"
	"math"

	"scfsolver/core/internal/parallel"
	"scfsolver/core/rules"
)

// Tighten returns a graph that still has every legal path whose reduced cost is below a threshold. It
// lacks the arcs that no such path takes, and the other arcs' windows are only as wide as those paths need.
func (p *Pricer) Tighten(ctx context.Context, g *Graph, prices *Prices, threshold float64, mostWork int64) (*Graph, error) {
	defer p.account()
	if !g.bounded {
		return g, nil
	}
	if err := p.spread(ctx, g, prices, threshold, mostWork); err != nil {
		return nil, err
	}
	var earliest [2][]int64
	err := parallel.For(ctx, p.Threads, 2, func(_, k int) error {
		earliest[k] = p.sides[k].earliest(ctx, &p.sides[1-k].index, threshold)
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	tight := *g
	tight.Arcs = nil
	for _, a := range g.Arcs {
		if floor, rest := earliest[forward][a.Edge], earliest[backward][a.Edge]; floor != never && rest != never {
			a.Floor[0], a.Latest[0] = max(a.Floor[0], int32(floor)), min(a.Latest[0], g.Limit[0]-int32(rest))
			tight.Arcs = append(tight.Arcs, a)
		}
	}
	if tight.Arcs = tight.narrowed(tight.Arcs); g.mirror != nil && g.mirror.offsets(prices.Edge) == nil {
		tight.mirror = nil // it may have lost one way round of a path
	}
	return &tight, nil
}

// spread runs both sides all the way, as far as their labels can end below a threshold, and indexes them.
func (p *Pricer) spread(ctx context.Context, g *Graph, prices *Prices, threshold float64, mostWork int64) error {
	p.prepare(g, prices, false, g.watched)
	front, back := &p.sides[forward], &p.sides[backward]
	whole := reach{farthest: g.Limit[0], closing: true, threshold: threshold, mostWork: mostWork}
	first, second := whole, whole
	if g.splits {
		first.farthest, second.restFrom = g.Limit[0]-p.middle-1, p.middle+1
	}
	if err := back.run(ctx, first); err != nil {
		return err
	}
	second.rest = back.makeIndex()
	if err := front.run(ctx, second); err != nil {
		return err
	}
	whole.rest = front.makeIndex()
	if g.splits {
		if err := back.run(ctx, whole); err != nil {
			return err
		}
		back.makeIndex()
	}
	return nil
}

const never = math.MaxInt64

// earliest returns, by edge, the least main amount after it of any label that can end below a threshold.
func (s *side) earliest(ctx context.Context, rest *index, threshold float64) []int64 {
	earliest := make([]int64, s.Edges())
	var x label
	var state rules.State
	for vertex, list := range s.settled {
		for k := s.first[vertex]; k < s.first[vertex+1] && !s.stopped(ctx); k++ {
			step, best := &s.steps[k], int64(never)
			least := step.cost + rest.least(step.to, 0)
			for at := range list { // the dearest come first, and are as a rule the earliest
				from := &list[at]
				if s.work += 2; from.cost+least >= threshold || from.seen&step.blocked != 0 || !from.amounts.Within(step.Latest) ||
					int64(step.After(from.amounts)[0]) >= best || !s.cross(from, step, &x, &state) || int64(x.amounts[0]) >= best {
					continue
				}
				s.carry(from, int32(vertex), step, &x)
				if end, _ := rest.meet(step.to, &x, threshold, true, &s.work); end != nil {
					best = int64(x.amounts[0])
				}
			}
			earliest[step.edge] = best
		}
	}
	return earliest
}
