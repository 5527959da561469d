package price

import (
	"cmp"
	"context"

	"scfsolver/core/graph"
	"scfsolver/core/internal/labelling"
	"scfsolver/core/internal/parallel"
)

// Share carries out orders on some subgraphs of a network. It is not safe for concurrent use.
type Share struct {
	network  *graph.Network
	threads  int
	sessions map[int64]*session
	// core is the last one that an order named. The sessions share it.
	core *Core
}

// session is what a share remembers for one pricer.
type session struct {
	*Builtin
	// drawn names the wide focus that is held.
	drawn drawing
}

// NewShare takes a network of some subgraphs, which keep the FirstEdge that they have in the whole.
func NewShare(network *graph.Network, threads int) *Share {
	return &Share{network: network, threads: threads, sessions: map[int64]*session{}}
}

// Obey carries out an order.
func (h *Share) Obey(ctx context.Context, order *Order) (Report, error) {
	if h.sessions[order.Session] == nil {
		h.sessions[order.Session] = &session{Builtin: NewBuiltin(h.network, h.threads)}
		clear(h.sessions[order.Session].sieves) // a focus would make answers depend on who is asked
	}
	s, report := h.sessions[order.Session], Report{}
	switch {
	case order.Step == walkEach:
		return report, s.walk(ctx, order, report)
	case order.Step == setLabels:
		return report, s.setLabels(ctx, order, report)
	case s.layered == nil:
		return report, nil
	case order.Step == passExactly:
		return report, s.passExactly(ctx, order, report)
	}
	core, err := h.holdCore(ctx, s.layered, order.Wide.Core)
	if err != nil {
		return nil, err
	}
	if order.Step == drawCore {
		for _, v := range core.views {
			report.of(v.subgraph).WideSize = v.size()
		}
		return report, nil
	}
	if order.Step == cutPatch {
		patch, err := s.layered.cutPatch(ctx, core, order.Request, order.Ceiling)
		for first, part := range patch {
			report[first] = &finding{Offer: part}
		}
		return report, err
	}
	if err = s.holdWide(ctx, order, core, report); err != nil {
		return nil, err
	}
	if order.SendWide {
		for _, v := range s.layered.wide.views {
			report.of(v.subgraph).Offer = offerOf(v)
		}
		return report, nil
	}
	return report, s.offerNarrow(ctx, order, report)
}

// holdCore draws a core, unless it is still here or the recipe is nil.
func (h *Share) holdCore(ctx context.Context, l *layered, recipe *coreRecipe) (*Core, error) {
	if recipe == nil {
		return nil, nil
	}
	if h.core == nil || h.core.recipe.Session != recipe.Session || h.core.recipe.Number != recipe.Number {
		core, err := l.drawCore(ctx, recipe)
		if err != nil {
			return nil, err
		}
		h.core = core
	}
	return h.core, nil
}

func (r Report) of(s *graph.Subgraph) *finding {
	if r[s.FirstEdge] == nil {
		r[s.FirstEdge] = &finding{}
	}
	return r[s.FirstEdge]
}

func (s *session) walk(ctx context.Context, order *Order, report Report) error {
	parts, err := s.walkEach(ctx, order.Request)
	for i, part := range parts {
		found := report.of(s.stated[i])
		found.Sent, part.Columns = sendColumns(s.network, s.stated[i], part.Columns), nil
		found.Response = part
	}
	return err
}

func (s *session) setLabels(ctx context.Context, order *Order, report Report) error {
	if s.ruled == nil {
		return nil
	}
	var aims []labelling.Aim
	for _, subgraph := range s.ruled.subgraphs {
		aims = append(aims, order.Aims[subgraph.FirstEdge])
	}
	results, err := s.ruled.label(ctx, order.Request, order.Effort, aims)
	for i, result := range results {
		report.of(s.ruled.subgraphs[i]).Labelled = result
	}
	return err
}

func (s *session) passExactly(ctx context.Context, order *Order, report Report) error {
	if err := s.layered.priceTariffs(ctx, order.Request); err != nil {
		return err
	}
	pass, err := s.layered.scanFull(ctx, order.Request, nil, false)
	for i, v := range s.layered.full.views {
		report[v.subgraph.FirstEdge] = &finding{Response: Response{Least: pass.least[i]}, Sent: sendColumns(s.network, v.subgraph, pass.columns[i])}
	}
	return err
}

// holdWide draws the order's wide focus, unless it is still here.
func (s *session) holdWide(ctx context.Context, order *Order, core *Core, report Report) error {
	l, name := s.layered, drawing{Session: order.Wide.Session, Number: order.Wide.Number}
	if order.Step != drawWide && s.drawn == name {
		return nil
	}
	request := cmp.Or(order.Wide.Request, order.Request)
	if err := l.priceTariffs(ctx, request); err != nil {
		return err
	}
	l.breadth = order.Wide.Breadth
	pass, err := l.scanFull(ctx, request, core, true)
	if err != nil {
		return err
	}
	l.wide.hold(pass.foci)
	s.drawn = name
	for i, v := range l.within(core).views {
		if report.of(v.subgraph).Least = pass.least[i]; pass.foci[i] != nil {
			report.of(v.subgraph).WideSize = pass.foci[i].size()
		}
	}
	return nil
}

func (s *session) offerNarrow(ctx context.Context, order *Order, report Report) error {
	l := s.layered
	if err := l.priceTariffs(ctx, order.Request); err != nil {
		return err
	}
	l.breadth = order.Breadth
	scans, seeds, err := l.narrowSeeds(ctx, order.Request)
	if err != nil {
		return err
	}
	offers := make([]*offer, len(scans))
	err = parallel.For(ctx, l.threads, len(scans), func(worker, i int) error {
		offers[i] = l.extractors[worker].offer(&scans[i], seeds[i])
		return nil
	})
	for i, v := range l.wide.views {
		report.of(v.subgraph).Offer = offers[i]
	}
	return err
}
