package price

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
)

// layered prices large acyclic subgraphs without reading them every round. It keeps two nested
// copies of the vertices on the best paths: a wide focus, drawn from the full graph, and a narrow
// focus, drawn from the wide one. Columns come from the narrow focus. A focus is drawn anew once
// the rounds since the last time have cost about as much as that does.
type layered struct {
	network *graph.Network
	threads int

	full, wide, narrow layer
	// core, if set, stands in for the full graph in a dive.
	core *Core
	// small graphs are their own foci, and every pass over them is exact.
	small bool
	// Credits are the work done since each focus was drawn.
	wideCredit, narrowCredit int64

	// breadth widens the foci of a request that wants few rows.
	breadth float64

	prices     []float64
	wanted     []bool
	scans      []scan // by worker, for the full graph
	extractors []extractor
	rankings   []ranking
	// remote is nil unless other processes hold the full graph and the wide focus.
	remote *remote
}

// layer is a set of views, with a scan for each unless it is the full graph.
type layer struct {
	views []*view
	scans []scan
	size  int64
}

const (
	// smallPerRow is the graph size per row up to which foci save nothing.
	smallPerRow = 200
	// widePerTariff is the number of vertices that seed the wide focus, per tariff and subgraph.
	widePerTariff = 3
	// narrowPerTariff is the number that seed the narrow focus, per tariff in all.
	narrowPerTariff = 3
	// mostBreadth limits the factor by which foci widen.
	mostBreadth = 6
	// Drawing a focus waits for this much work, per vertex and edge that it reads.
	wideWait   = 6
	divingWait = 14
	narrowWait = 10
	// A dive moves the duals far in few rounds, and a narrow focus that lags misleads it.
	divingNarrowWait = 4
	// Duals move less within a core, whose dives begin at a good plan.
	coreWait, coreNarrowWait = 20, 12
	// narrowShare is the part of the wide focus's ceiling under which the few best paths through a row are sought.
	narrowShare = 0.3
)

// Work per vertex and edge, relative to a backward pass over the full graph: for drawing the wide
// focus, for scanning a focus, whose branches are less regular, and for making a column.
const (
	drawWork  = 5
	focusWork = 15
	traceWork = 150
)

func newLayered(network *graph.Network, subgraphs []*graph.Subgraph, threads int) *layered {
	tariffs := network.Tariffs.Count()
	p := &layered{
		network: network, threads: threads, prices: make([]float64, tariffs), wanted: make([]bool, tariffs),
		scans: make([]scan, threads), extractors: make([]extractor, threads), rankings: make([]ranking, threads),
	}
	var views []*view
	for _, s := range subgraphs {
		v := &view{first: s.First, head: s.Head, tariff: s.VertexTariff, subgraph: s}
		if views = append(views, v); s.Outline != nil {
			v.elsewhere = int64(s.Vertices() + s.Edges())
		}
	}
	// Largest first, so that no thread is left with a long last piece.
	slices.SortStableFunc(views, func(a, b *view) int { return int(b.size() - a.size()) })
	p.full.hold(views)
	if p.small = network.Remote == nil && p.full.size <= smallPerRow*int64(len(network.Rows)); p.small {
		p.narrow.hold(views)
	}
	return p
}

// hold takes the views that are not nil.
func (l *layer) hold(views []*view) {
	l.views, l.size = make([]*view, 0, len(views)), 0
	for _, v := range views {
		if v != nil {
			l.views = append(l.views, v)
			l.size += v.size()
		}
	}
}

func (p *layered) price(ctx context.Context, request *Request) (Response, error) {
	if err := p.priceTariffs(ctx, request); err != nil {
		return Response{}, err
	}
	if p.small {
		return p.findColumns(ctx, request)
	}
	// The fewer rows are left, the more their paths must cross rows that pay nothing, and the
	// further from the best the useful ones lie.
	open := 1
	for _, wanted := range request.Wanted {
		if wanted {
			open++
		}
	}
	p.breadth = min(math.Sqrt(max(cmp.Or(request.Part, 1)*float64(len(request.Wanted)+1)/float64(open), 1)), mostBreadth)
	p.wideCredit += request.Effort
	p.narrowCredit += request.Effort
	if request.Exact {
		return p.passFull(ctx, request, nil, false)
	}
	response := Response{Least: math.Inf(1)}
	var err error
	wait, narrow, core := wideWait/p.breadth, int64(narrowWait), (*Core)(nil)
	if request.Diving {
		wait, narrow, core = max(wideWait, divingWait/p.breadth)/p.breadth, divingNarrowWait, p.core // the end of a dive decides its quality
	}
	if core != nil {
		wait, narrow = coreWait, coreNarrowWait
	}
	if len(p.wide.views) == 0 || float64(p.wideCredit) >= wait*float64(p.within(core).size) {
		if response, err = p.passFull(ctx, request, core, true); err != nil {
			return response, err
		}
	}
	if p.narrow.views == nil || p.narrowCredit >= narrow*p.wide.size {
		if err = p.drawNarrow(ctx, request); err != nil {
			return response, err
		}
		response.Work += focusWork * p.wide.size
		p.wideCredit += focusWork * p.wide.size
	}
	found, err := p.findColumns(ctx, request)
	p.wideCredit += found.Work
	p.narrowCredit += found.Work
	response.Columns, response.Least, response.Work = found.Columns, min(response.Least, found.Least), response.Work+found.Work
	return response, err
}

func (p *layered) priceTariffs(ctx context.Context, request *Request) error {
	const batch = 4096
	return parallel.Ranges(ctx, p.threads, len(p.prices), batch, func(_, from, to int) {
		for tariff := int32(from); tariff < int32(to); tariff++ {
			p.prices[tariff] = request.priceTariff(&p.network.Tariffs, tariff)
			rows, _ := p.network.Tariffs.Entries(tariff)
			p.wanted[tariff] = slices.ContainsFunc(rows, func(row int32) bool { return request.Wanted[row] })
		}
	})
}

// focusScope is what a forward pass must follow to draw a focus.
func (p *layered) focusScope(request *Request, share float64, perTariff int) scope {
	ceiling := max(share*p.breadth*request.Promising, request.Below)
	return scope{ceiling, ceiling, perTariff}
}

// within returns a core, or the full graph for nil.
func (p *layered) within(core *Core) *layer {
	if core == nil {
		return &p.full
	}
	return &core.layer
}

// passFull is the exact pass, unless it reads only a core. It draws the wide focus on the way, or else returns
// the best path from each start, which needs no forward pass.
func (p *layered) passFull(ctx context.Context, request *Request, core *Core, draw bool) (Response, error) {
	pass, err := p.scanFull(ctx, request, core, draw)
	response := p.within(core).bound(pass.least)
	response.Exact = core == nil
	response.Columns = slices.Concat(pass.columns...)
	if p.wideCredit += response.Work; draw && err == nil {
		p.wide.hold(pass.foci)
		p.narrow.views, p.wideCredit = nil, 0
		response.Work *= drawWork
	}
	return response, err
}

// fullPass is what a pass finds in each view of the full graph.
type fullPass struct {
	least   []float64
	foci    []*view
	columns [][]Priced
}

func newFullPass(views int) fullPass {
	return fullPass{make([]float64, views), make([]*view, views), make([][]Priced, views)}
}

func (p *layered) scanFull(ctx context.Context, request *Request, core *Core, draw bool) (fullPass, error) {
	if p.remote != nil {
		return p.remote.scanFull(ctx, p, request, core, draw)
	}
	views := p.within(core).views
	pass := newFullPass(len(views))
	return pass, parallel.For(ctx, p.threads, len(views), func(worker, i int) error {
		s, v := &p.scans[worker], views[i]
		if pass.least[i] = s.backward(v, p.prices); draw {
			s.forward(p.prices, p.wanted, p.focusScope(request, 1, int(p.breadth*widePerTariff)), int32(i))
			pass.foci[i] = p.extractors[worker].extract(s, s.candidates)
			return nil
		}
		for edge := v.first[v.source()]; int(edge) < len(v.head); edge++ {
			if s.toSink[v.head[edge]] < request.Below {
				pass.columns[i] = append(pass.columns[i], p.newColumn(v, s.toEnd(v.head[edge], []uint32{edge})))
			}
		}
		return nil
	})
}

// bound sums up the least reduced costs of a layer's views.
func (l *layer) bound(least []float64) Response {
	response := emptyResponse()
	response.Work = l.size
	for i, v := range l.views {
		response.Least = min(response.Least, least[i])
		response.Gain += gain(v.subgraph.Supply, least[i])
	}
	return response
}

func (l *layer) scansFor(views int) []scan {
	if len(l.scans) < views {
		l.scans = append(l.scans, make([]scan, views-len(l.scans))...)
	}
	return l.scans[:views]
}

// scanLayer scans every view of a focus, and keeps the scans.
func (p *layered) scanLayer(ctx context.Context, l *layer, within scope) ([]float64, error) {
	l.scansFor(len(l.views))
	least := make([]float64, len(l.views))
	return least, parallel.For(ctx, threadsFor(p.threads, l.size), len(l.views), func(_, i int) error {
		if least[i] = l.scans[i].backward(l.views[i], p.prices); least[i] < within.ceiling {
			l.scans[i].forward(p.prices, p.wanted, within, int32(i))
		}
		return nil
	})
}

func (p *layered) drawNarrow(ctx context.Context, request *Request) error {
	scans, seeds, err := p.narrowSeeds(ctx, request)
	if err != nil {
		return err
	}
	parts := make([]*view, len(scans))
	err = parallel.For(ctx, p.threads, len(scans), func(worker, i int) error {
		parts[i] = p.extractors[worker].extract(&scans[i], seeds[i])
		return nil
	})
	if err == nil {
		p.narrow.hold(parts)
		p.narrowCredit = 0
	}
	return err
}

// scanWide returns the scans that a narrow focus is drawn from.
func (p *layered) scanWide(ctx context.Context, request *Request) ([]scan, error) {
	if slices.ContainsFunc(p.wide.views, func(v *view) bool { return v.elsewhere > 0 }) {
		return p.remote.scanOffers(ctx, p, request)
	}
	_, err := p.scanLayer(ctx, &p.wide, p.focusScope(request, narrowShare, narrowPerTariff))
	return p.wide.scans[:len(p.wide.views)], err
}

// narrowSeeds scans the wide focus, and returns the best candidates of all, by scan.
func (p *layered) narrowSeeds(ctx context.Context, request *Request) ([]scan, [][]candidate, error) {
	scans, err := p.scanWide(ctx, request)
	if err != nil {
		return nil, nil, err
	}
	seeds := make([][]candidate, len(scans))
	best, err := p.rank(ctx, scans, narrowPerTariff)
	for _, c := range best {
		seeds[c.view] = append(seeds[c.view], c)
	}
	return scans, seeds, err
}

// sharedBits gives runs of tariffs to one thread, so that the test for it is well predicted.
const sharedBits = 6

// rank returns up to perTariff candidates for each tariff, in no particular order.
func (p *layered) rank(ctx context.Context, scans []scan, perTariff int) ([]candidate, error) {
	var total int64
	for i := range scans {
		total += int64(len(scans[i].candidates))
	}
	parts := make([][]candidate, threadsFor(len(p.rankings), total))
	err := parallel.For(ctx, len(parts), len(parts), func(_, part int) error {
		r := &p.rankings[part]
		r.begin(len(p.prices), perTariff)
		for i := range scans {
			for _, c := range scans[i].candidates {
				if uint32(c.key)>>sharedBits%uint32(len(parts)) == uint32(part) {
					r.offer(c)
				}
			}
		}
		parts[part] = r.end()
		return nil
	})
	return slices.Concat(parts...), err
}
