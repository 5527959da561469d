package price

import (
	"context"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
)

// Patch is a copy of the part of a core that serves one region, by the FirstEdge of each subgraph. It can be sent.
type Patch map[int64]*offer

// Patch returns the vertices of a core whose paths are under a ceiling, at a request's duals.
func (p *Builtin) Patch(ctx context.Context, core *Core, request *Request, ceiling float64) (Patch, error) {
	if p.layered.remote == nil {
		return p.layered.cutPatch(ctx, core, request, ceiling)
	}
	report, err := p.remote.send(ctx, Order{Step: cutPatch, Request: request, Wide: &drawing{Core: core.recipe}, Ceiling: ceiling})
	patch := Patch{}
	for first, found := range report {
		patch[first] = found.Offer
	}
	return patch, err
}

// PatchWork is that of cutting one.
func (c *Core) PatchWork() int64 { return drawWork * c.size }

func (p *layered) cutPatch(ctx context.Context, core *Core, request *Request, ceiling float64) (Patch, error) {
	if err := p.priceTariffs(ctx, request); err != nil {
		return nil, err
	}
	parts := make([]*offer, len(core.views))
	err := parallel.For(ctx, p.threads, len(parts), func(worker, i int) error {
		if s, x := &p.scans[worker], &p.extractors[worker]; s.backward(core.views[i], p.prices) < ceiling {
			x.keepBelow(s, p.prices, ceiling)
			parts[i] = offerOf(x.copyKept(s.view))
		}
		return nil
	})
	patch := Patch{}
	for i, part := range parts {
		if part != nil {
			patch[core.views[i].subgraph.FirstEdge] = part
		}
	}
	return patch, err
}

// Core returns the patch as a core of a network, whose subgraphs may be outlines.
func (patch Patch) Core(network *graph.Network) *Core {
	core, views := &Core{}, make([]*view, len(network.Subgraphs))
	for i, s := range network.Subgraphs {
		if part := patch[s.FirstEdge]; part != nil {
			views[i] = part.view(s)
		}
	}
	core.hold(views)
	return core
}
