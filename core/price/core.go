package price

import (
	"cmp"
	"context"
	"math"

	"scfsolver/core/internal/memory"
	"scfsolver/core/internal/parallel"
)

// Core is the part of a large graph whose paths are cheap at some duals. The paths of good plans stay
// near the root's duals, so a search for such plans can draw its foci from here, and spare the passes over all
// of the graph. It proves nothing. It is immutable.
type Core struct {
	layer
	recipe *coreRecipe
}

// coreRecipe is how other processes get their part of a core.
type coreRecipe struct {
	// Session and Number name it.
	Session, Number int64
	Request         *Request
	Ceiling         float64
}

// coreShare is the largest part of a subgraph that is worth a copy.
const coreShare = 0.3

// Core returns the vertices on paths whose reduced cost is below a ceiling, with the work of finding them.
// It returns nil where pricing has no foci to draw.
func (p *Builtin) Core(ctx context.Context, request *Request, ceiling float64) (*Core, int64, error) {
	l := p.layered
	if l == nil || l.small {
		return nil, 0, nil
	}
	draw, recipe := l.drawCore, &coreRecipe{Request: request.forTariffs(), Ceiling: ceiling}
	if l.remote != nil {
		draw = func(ctx context.Context, recipe *coreRecipe) (*Core, error) { return l.remote.drawCore(ctx, l, recipe) }
	}
	core, err := draw(ctx, recipe)
	return core, focusWork * l.full.size, err
}

// Confine makes a dive's requests look no further than a core of the same network. Nil lifts that.
func (p *Builtin) Confine(core *Core) {
	if p.layered != nil {
		p.layered.core = core
	}
}

func (p *layered) drawCore(ctx context.Context, recipe *coreRecipe) (*Core, error) {
	if err := p.priceTariffs(ctx, recipe.Request); err != nil {
		return nil, err
	}
	parts := make([]*view, len(p.full.views))
	err := parallel.For(ctx, p.threads, len(parts), func(worker, i int) error {
		whole, s := p.full.views[i], &p.scans[worker]
		if s.backward(whole, p.prices) < recipe.Ceiling {
			parts[i] = cmp.Or(p.stored(p.extractors[worker].below(s, p.prices, recipe.Ceiling), whole), whole)
		}
		return nil
	})
	core := &Core{recipe: recipe}
	core.hold(parts)
	return core, err
}

// stored moves a part of a subgraph to the network's arena. It returns nil if that is not worth it, or does not fit.
func (p *layered) stored(part, whole *view) *view {
	arena := p.network.Arena
	if float64(part.size()) > coreShare*float64(whole.size()) {
		return nil
	} else if arena == nil {
		return part
	}
	var faults [4]error
	part.first, faults[0] = memory.Clone(arena, part.first)
	part.head, faults[1] = memory.Clone(arena, part.head)
	part.origin, faults[2] = memory.Clone(arena, part.origin)
	part.tariff, faults[3] = memory.Clone(arena, part.tariff)
	if cmp.Or(faults[:]...) != nil {
		return nil
	}
	return part
}

// below returns, after a backward pass, the view of all vertices whose best path is under a ceiling.
func (x *extractor) below(s *scan, prices []float64, ceiling float64) *view {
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
		for _, next := range s.head[s.first[v]:s.first[v+1]] {
			x.before[next] = min(x.before[next], after)
		}
	}
	return x.copyKept(s.view)
}
