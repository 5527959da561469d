package price

import (
	"context"
	"slices"
	"sync/atomic"

	"scfsolver/core/graph"
	"scfsolver/core/internal/labelling"
	"scfsolver/core/internal/parallel"
)

// Shares is the holders of a network's subgraphs. It is safe for concurrent use.
type Shares interface {
	// Obey gives an order to every share, and joins their reports.
	Obey(ctx context.Context, order *Order) (Report, error)
}

// remote stands in for the steps of a pricer that read whole subgraphs. The pricer still makes
// every decision, so its answers do not depend on how the subgraphs are shared out. Of a generated
// graph it holds the narrow focus, whose size follows the rows, and the wide one only while that is small.
type remote struct {
	shares  Shares
	network *graph.Network
	// sessions counts the pricers of the network, and drawings the wide foci of this one.
	sessions          *atomic.Int64
	session, drawings int64
	// wide is the focus that the shares hold, and offered their report from drawing it, until that is used.
	wide    *drawing
	offered Report
	// wideSize is that of the last wide focus drawn.
	wideSize int64
}

// mostSentWide is the size up to which scanning a wide focus here takes less than a round trip does.
const mostSentWide = 3_000_000

// NewRemote returns a pricer that leaves reading the subgraphs to the shares that hold them.
func NewRemote(network *graph.Network, shares Shares, threads int) *Builtin {
	return (&remote{shares: shares, network: network, sessions: new(atomic.Int64)}).newPricer(threads)
}

func (r *remote) newPricer(threads int) *Builtin {
	p := NewBuiltin(r.network, threads)
	p.remote = &remote{shares: r.shares, network: r.network, sessions: r.sessions, session: r.sessions.Add(1)}
	if p.ruled != nil {
		p.ruled.remote = p.remote
	}
	if r.network.Remote != nil && p.layered != nil {
		p.layered.remote = p.remote
	}
	return p
}

func (r *remote) send(ctx context.Context, order Order) (Report, error) {
	order.Session = r.session
	return r.shares.Obey(ctx, &order)
}

func (r *remote) walkEach(ctx context.Context, subgraphs []*graph.Subgraph, request *Request) (parts []Response, err error) {
	report, err := r.send(ctx, Order{Step: walkEach, Request: request})
	if err != nil {
		return nil, err
	}
	for _, s := range subgraphs {
		found := report[s.FirstEdge]
		found.Columns = found.Sent.received(r.network, s)
		parts = append(parts, found.Response)
	}
	return parts, nil
}

func (r *remote) label(ctx context.Context, subgraphs []*graph.Subgraph, request *Request, effort labelling.Effort, aims []labelling.Aim) (results []labelling.Result, err error) {
	order := Order{Step: setLabels, Request: request, Effort: effort, Aims: map[int64]labelling.Aim{}}
	for i, s := range subgraphs {
		order.Aims[s.FirstEdge] = aims[i]
	}
	report, err := r.send(ctx, order)
	if err != nil {
		return nil, err
	}
	for _, s := range subgraphs {
		results = append(results, report[s.FirstEdge].Labelled)
	}
	return results, nil
}

// drawCore returns only outlines.
func (r *remote) drawCore(ctx context.Context, p *layered, recipe *coreRecipe) (*Core, error) {
	r.drawings++
	recipe.Session, recipe.Number = r.session, r.drawings
	report, err := r.send(ctx, Order{Step: drawCore, Request: recipe.Request, Wide: &drawing{Core: recipe}})
	if err != nil {
		return nil, err
	}
	core, outlines := &Core{recipe: recipe}, make([]*view, len(p.full.views))
	for i, v := range p.full.views {
		if size := report.of(v.subgraph).WideSize; size > 0 {
			outlines[i] = &view{subgraph: v.subgraph, elsewhere: size}
		}
	}
	core.hold(outlines)
	return core, nil
}

// scanFull returns only outlines of the wide focus, unless the last one was small.
func (r *remote) scanFull(ctx context.Context, p *layered, request *Request, core *Core, draw bool) (fullPass, error) {
	views := p.within(core).views
	pass, order := newFullPass(len(views)), Order{Step: passExactly, Request: request.forTariffs()}
	wide := drawing{Session: r.session, Number: r.drawings + 1, Breadth: p.breadth}
	if core != nil {
		wide.Core = core.recipe
	}
	if draw {
		order.Step, order.Breadth, order.Wide = drawWide, p.breadth, &wide
		order.SendWide, r.wideSize = r.wideSize > 0 && r.wideSize <= mostSentWide, 0
		r.drawings++
	}
	report, err := r.send(ctx, order)
	if err != nil {
		return pass, err
	}
	for i, v := range views {
		found := report[v.subgraph.FirstEdge]
		if pass.least[i], pass.columns[i] = found.Least, found.Sent.received(r.network, v.subgraph); found.WideSize > 0 {
			pass.foci[i] = &view{subgraph: v.subgraph, elsewhere: found.WideSize}
			if r.wideSize += found.WideSize; order.SendWide {
				pass.foci[i] = found.Offer.view(v.subgraph)
			}
		}
	}
	if draw {
		wide.Request = order.Request
		if r.wide, r.offered = &wide, report; order.SendWide {
			r.offered = nil
		}
	}
	return pass, nil
}

// scanOffers returns the part of the wide focus that the shares offer, as if it had been scanned here.
func (r *remote) scanOffers(ctx context.Context, p *layered, request *Request) (_ []scan, err error) {
	report := r.offered
	if r.offered = nil; report == nil {
		if report, err = r.send(ctx, Order{Step: offerNarrow, Request: request.forTariffs(), Breadth: p.breadth, Wide: r.wide}); err != nil {
			return nil, err
		}
	}
	views := slices.DeleteFunc(slices.Clone(p.wide.views), func(v *view) bool { return report.of(v.subgraph).Offer == nil })
	scans := p.wide.scansFor(len(views))
	return scans, parallel.For(ctx, p.threads, len(views), func(_, i int) error {
		subgraph := views[i].subgraph
		report[subgraph.FirstEdge].Offer.restore(&scans[i], subgraph, p.prices, int32(i))
		return nil
	})
}
