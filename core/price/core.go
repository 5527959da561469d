package price

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/threshold"
)

// Core is the part of a large graph whose paths are cheap at some duals. The paths of good plans stay
// near the root's duals, so a search for such plans can draw its foci from here, and spare the passes over all
// of the graph. It proves nothing. It is immutable.
type Core struct {
	layer
	recipe *coreRecipe
	// whole is the size of the graph.
	whole int64
	// sheets has the cores of decision graphs.
	sheets map[*graph.Subgraph]sheet
}

// coreRecipe is how other processes get their part of a core.
type coreRecipe struct {
	// Session and Number name it.
	Session, Number int64
	Request         *Request
	Ceiling         float64
}

// coreShare is the largest part of a subgraph that is worth a copy.
const coreShare = 0.4

// Core returns the vertices on paths whose reduced cost is below a ceiling, with the work of finding them.
// Of a decision graph it keeps the best columns of each row. Where pricing has no foci to draw, it confines nothing.
func (p *Builtin) Core(ctx context.Context, request *Request, ceiling float64) (*Core, int64, error) {
	l := p.layered
	if l == nil {
		return p.coreOfSieves(ctx, request)
	} else if l.small {
		return nil, 0, nil
	}
	draw, recipe := l.drawCore, &coreRecipe{Request: request.forTariffs(), Ceiling: ceiling}
	if l.remote != nil {
		draw = func(ctx context.Context, recipe *coreRecipe) (*Core, error) { return l.remote.drawCore(ctx, l, recipe) }
	}
	core, err := draw(ctx, recipe)
	if err == nil {
		core.whole = l.full.size
	}
	return core, focusWork * l.full.size, err
}

func (p *Builtin) coreOfSieves(ctx context.Context, request *Request) (core *Core, work int64, err error) {
	core = &Core{sheets: map[*graph.Subgraph]sheet{}}
	for s, sieve := range p.sieves {
		var spent int64
		if core.sheets[s], spent, err = sieve.drawCore(ctx, &p.walkers[0], p.network, request); err != nil {
			return nil, 0, err
		}
		work += spent
	}
	return core, work, nil
}

// leanShare is the largest part of the graph that patches may copy again.
var leanShare = threshold.Of(coreShare/2, 1)

// IsLean tells that there is a core of a generated graph, small enough to cut patches from.
func (c *Core) IsLean() bool {
	return c != nil && c.sheets == nil && float64(c.size) <= leanShare*float64(c.whole)
}

// Confine makes a dive's requests look no further than a core of the same network. Nil lifts that.
func (p *Builtin) Confine(core *Core) {
	if p.layered != nil {
		p.layered.core = core
	}
	for s, sieve := range p.sieves {
		if sieve.core = (sheet{}); core != nil {
			sieve.core = core.sheets[s]
		}
	}
}

func (p *layered) drawCore(ctx context.Context, recipe *coreRecipe) (*Core, error) {
	if err := p.priceTariffs(ctx, recipe.Request); err != nil {
		return nil, err
	}
	parts, core := slices.Clone(p.full.views), &Core{recipe: recipe}
	if !p.hasRoomForCore() {
		core.hold(parts)
		return core, nil
	}
	err := parallel.For(ctx, p.threads, len(parts), func(worker, i int) (err error) {
		s, x := &p.scans[worker], &p.extractors[worker]
		if s.backward(parts[i], p.prices) >= recipe.Ceiling {
			parts[i] = nil
		} else if size := x.keepBelow(s, p.prices, recipe.Ceiling); float64(size) <= coreShare*float64(s.size()) {
			parts[i], err = stored(x.copyKept(s.view), p.network.Arena)
		}
		return err
	})
	core.hold(parts)
	return core, err
}

// hasRoomForCore tells that the largest core fits what is left. Most are a third of that size, and leave the rest to the search.
func (p *layered) hasRoomForCore() bool {
	const bytesEach = 8
	room := memory.Available()
	if p.network.Arena != nil {
		room = min(room, p.network.Arena.Room())
	}
	return coreShare*bytesEach*float64(p.full.size) <= float64(room)
}

// stored moves a view to an arena, if there is one.
func stored(v *view, arena *memory.Arena) (*view, error) {
	if arena == nil {
		return v, nil
	}
	var faults [4]error
	v.first, faults[0] = memory.Clone(arena, v.first)
	v.head, faults[1] = memory.Clone(arena, v.head)
	v.origin, faults[2] = memory.Clone(arena, v.origin)
	v.tariff, faults[3] = memory.Clone(arena, v.tariff)
	return v, cmp.Or(faults[:]...)
}

// keepBelow keeps, after a backward pass, all vertices whose best path is under a ceiling. It counts them and their edges.
func (x *extractor) keepBelow(s *scan, prices []float64, ceiling float64) (size int64) {
	x.kept, x.before = x.kept.reset(len(s.tariff)), resize(x.before, len(s.tariff))
	for v := range x.before {
		x.before[v] = math.Inf(1)
	}
	x.before[s.source()] = 0
	x.kept.add(0)
	for v := s.source(); v > 0; v-- {
		if x.before[v]+s.toSink[v] >= ceiling {
			continue
		}
		x.kept.add(v)
		after := x.before[v] + prices[s.tariff[v]]
		heads := s.head[s.first[v]:s.first[v+1]]
		for _, next := range heads {
			x.before[next] = min(x.before[next], after)
		}
		size += int64(1 + len(heads))
	}
	return size
}
