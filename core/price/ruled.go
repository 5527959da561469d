package price

import (
	"context"
	"math"
	"slices"
	"sync"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/labelling"
	"scfsolver/core/internal/parallel"
)

// ruled prices the subgraphs that carry rules, by labelling. It decides how hard each pass tries, here or
// in other processes.
type ruled struct {
	*ruledGraphs
	threads int
	engine  *labelling.Engine
	walkers []walker
	// remote is nil unless other processes set the labels.
	remote *remote
	experience
}

// ruledGraphs is what the pricers of one network share.
type ruledGraphs struct {
	network   *graph.Network
	subgraphs []*graph.Subgraph

	preparing sync.Mutex
	graphs    []*labelling.Graph
}

// experience is what earlier rounds have taught. Its lists are replaced, never changed.
type experience struct {
	ladder labelling.Ladder
	// axes has each subgraph's ranking, for passes with one window and for those with several, without and with layers.
	axes [4][][]int
	// tolls has each subgraph's.
	tolls [][]float64
	// surveyWork is what those rankings took, and crowdedWork what labels have taken since, beyond crowding times their tables.
	surveyWork, crowdedWork int64
	// credit is the work outside proving passes, the caller's too, and lastEffort the caller's of a round.
	credit, lastEffort int64
	// fruitless counts the proving passes in a row that neither finished nor found a column.
	fruitless int
	has       labelling.Features
}

const (
	// A proving pass may take leastProofWork, about a fifth of a second, or this share of the credit.
	leastProofWork, proofCredit = 200_000_000, 0.25
	// After a fruitless one, the next may take `persistence` times as much, up to mostPersistence times in a row.
	persistence, mostPersistence = 4, 3
	// Axes are ranked once the duals mean something, again whenever the rounds have doubled, and later
	// every surveyRounds.
	firstSurvey, surveyRounds = 4, 64
	// Which resource binds can change between those, and a stale ranking multiplies the labels. So they are
	// also ranked once too many labels have cost surveySpacing times as much as that.
	crowding, surveySpacing = 5, 20
	// mostLayeredEdges bounds the memory of layers, at roughly 100 bytes an edge for each pricer.
	mostLayeredEdges = 4_000_000
	// columnWork is that of each edge of a new column.
	columnWork = 40
)

func newRuled(graphs *ruledGraphs, threads int) *ruled {
	return &ruled{ruledGraphs: graphs, threads: threads, walkers: make([]walker, threads)}
}

func (p *ruled) price(ctx context.Context, request *Request) (Response, error) {
	if p.credit += request.Effort; request.Effort > 0 {
		p.lastEffort = request.Effort
	}
	usual := p.ladder.Next()
	if rounds := p.ladder.Rounds(); rounds >= firstSurvey && (rounds&(rounds-1) == 0 || rounds%surveyRounds == 0 || p.crowdedWork > surveySpacing*p.surveyWork) {
		p.axes, p.crowdedWork, p.surveyWork = [4][][]int{}, 0, 0
	}
	ceiling := max(request.Below, 0)
	if request.Below == math.Inf(-1) { // the caller may want the least cost, even if it is positive
		ceiling = math.Inf(1)
	}
	ceilings := slices.Repeat([]float64{ceiling}, len(p.subgraphs))
	found, err := p.pass(ctx, request, usual, ceilings)
	if err == nil && !found.Exact && !request.Exact && request.Below <= 0 && request.CostWeight > 0 {
		err = p.tryAnotherRung(ctx, request, &found, ceilings)
	}
	p.credit += found.Work
	// An automaton bounds every pass. Where that is loose, a proving one is worth its work only once no columns come.
	if err != nil || !request.Exact || found.Exact && (!found.Loose || len(found.Columns) > 0) {
		return found.Response, err
	}
	return p.prove(ctx, request, found)
}

// tryAnotherRung does so if the ladder asks for it, and adds the columns.
func (p *ruled) tryAnotherRung(ctx context.Context, request *Request, found *outcome, ceilings []float64) error {
	if request.Diving && p.ladder.FallBack(p.yield(*found, request)) {
		return nil
	}
	effort, due := p.ladder.Trial(p.yield(*found, request), p.has)
	if !due {
		return nil
	}
	tried, err := p.pass(ctx, request, effort, ceilings)
	if err == nil {
		p.ladder.Judge(p.yield(*found, request), p.yield(tried, request))
		found.join(tried, request)
	}
	return err
}

// prove follows a heuristic pass, and looks only for what is better.
func (p *ruled) prove(ctx context.Context, request *Request, found outcome) (Response, error) {
	budget := max(leastProofWork, proofCredit*float64(p.credit)) * math.Pow(persistence, float64(min(p.fruitless, mostPersistence)))
	budget, edges := max(budget, float64(request.Budget)), 0
	for _, s := range p.subgraphs {
		edges += s.Edges()
	}
	proved, err := p.pass(ctx, request, p.ladder.Proof(budget/float64(edges)), found.best)
	if err != nil {
		return Response{}, err
	}
	p.ladder.Proved(proved.tableWork, proved.labelWork, p.has.HasClock)
	proved.join(found, request)
	if p.fruitless++; !proved.Loose || len(proved.Columns) > 0 || request.Below == math.Inf(-1) {
		p.fruitless = 0
	}
	proved.Persists = p.fruitless > 0 && p.fruitless <= mostPersistence
	return proved.Response, nil
}

// outcome is a pass over all subgraphs.
type outcome struct {
	Response
	// best is by subgraph: the least reduced cost found, or the ceiling.
	best                             []float64
	tableWork, labelWork, surveyWork int64
}

// join adds the columns and the work of another pass at the same prices.
func (o *outcome) join(other outcome, request *Request) {
	known := map[uint64][]int64{}
	o.Columns = slices.DeleteFunc(append(o.Columns, other.Columns...), func(c Priced) bool {
		repeated := slices.Equal(known[c.Hash()], c.Edges)
		known[c.Hash()] = c.Edges
		return repeated
	})
	o.Columns, o.Least, o.Work = bestAndDiverse(o.Columns, request), min(o.Least, other.Least), o.Work+other.Work
}

// yield adds a promise that is next to nothing, so that no rung is climbed for less.
func (p *ruled) yield(o outcome, request *Request) labelling.Yield {
	y := labelling.Yield{Promise: request.Negligible, Work: o.Work - o.surveyWork + p.lastEffort}
	for _, c := range o.Columns {
		y.Promise -= min(c.Reduced, 0)
	}
	return y
}

func (p *ruled) pass(ctx context.Context, request *Request, effort labelling.Effort, ceilings []float64) (o outcome, err error) {
	axes, proves := &p.axes[min(effort.Split, 1)], effort.Width == 0
	if effort.Layered {
		axes = &p.axes[2+min(effort.Split, 1)]
	}
	effort.Survey = p.ladder.Rounds() >= firstSurvey
	aims := make([]labelling.Aim, len(p.subgraphs))
	for i := range aims {
		if aims[i].Ceiling = ceilings[i]; *axes != nil {
			aims[i].Axes = (*axes)[i]
		}
		if p.tolls != nil {
			aims[i].Tolls = p.tolls[i]
		}
	}
	var results []labelling.Result
	if p.remote != nil {
		results, err = p.remote.label(ctx, p.subgraphs, request, effort, aims)
	} else {
		results, err = p.label(ctx, request, effort, aims)
	}
	if err != nil {
		return o, err
	}
	proves = proves || !slices.ContainsFunc(results, func(r labelling.Result) bool { return math.IsInf(r.Bound, -1) })
	o.Response, *axes = Response{Least: math.Inf(1), Exact: proves}, nil
	p.tolls = nil
	var candidates []ruledPath
	var edges, layered int
	for i, r := range results {
		o.best, *axes, p.tolls = append(o.best, r.Best), append(*axes, r.Axes), append(p.tolls, r.Tolls)
		p.has.HasClock, edges, layered = p.has.HasClock || r.HasClock, edges+p.subgraphs[i].Edges(), layered+r.Layers*p.subgraphs[i].Edges()
		o.tableWork, o.labelWork, o.surveyWork = o.tableWork+r.TableWork, o.labelWork+r.LabelWork, o.surveyWork+r.SurveyWork
		if o.Least = min(o.Least, r.Best); proves {
			o.Least, o.Loose = min(o.Least, r.Bound), o.Loose || r.Bound < r.Best
			o.Gain += gain(p.subgraphs[i].Supply, r.Bound)
		}
		for _, path := range r.Paths {
			candidates, o.Work = append(candidates, ruledPath{p.subgraphs[i], path}), o.Work+columnWork*int64(len(path.Edges))
		}
	}
	p.has.HasCounts = layered > edges && layered <= mostLayeredEdges
	o.Work += o.tableWork + o.labelWork + o.surveyWork
	p.surveyWork, p.crowdedWork = p.surveyWork+o.surveyWork, p.crowdedWork+max(o.labelWork-crowding*o.tableWork, 0)
	columns, err := p.columns(ctx, candidates)
	if err == nil { // or else some were never made
		o.Columns = bestAndDiverse(columns, request)
	}
	return o, err
}

type ruledPath struct {
	subgraph *graph.Subgraph
	labelling.Path
}

func (p *ruled) columns(ctx context.Context, paths []ruledPath) ([]Priced, error) {
	columns := make([]Priced, len(paths))
	return columns, inBatches(ctx, p.threads, len(paths), func(i int) {
		edges := make([]int64, len(paths[i].Edges))
		for k, edge := range paths[i].Edges {
			edges[k] = paths[i].subgraph.FirstEdge + int64(edge)
		}
		columns[i] = Priced{column.Along(p.network, edges), paths[i].Cost}
	})
}

// label runs a pass in this process.
func (p *ruled) label(ctx context.Context, request *Request, effort labelling.Effort, aims []labelling.Aim) ([]labelling.Result, error) {
	if p.engine == nil {
		graphs, err := p.prepare(ctx, p.threads)
		if err != nil {
			return nil, err
		}
		p.engine = labelling.NewEngine(graphs, p.threads)
	}
	prices := func(thread, i int) []float64 {
		w := &p.walkers[thread]
		w.load(p.network, sheet{subgraph: p.subgraphs[i], table: &p.network.Tariffs, tail: []uint32{}}, request)
		return w.prices
	}
	return p.engine.Run(ctx, &labelling.Query{
		Prices: prices, CostWeight: request.CostWeight, Below: request.Below, Wanted: request.Wanted, Effort: effort, Aims: aims,
	})
}

func (g *ruledGraphs) prepare(ctx context.Context, threads int) ([]*labelling.Graph, error) {
	g.preparing.Lock()
	defer g.preparing.Unlock()
	if g.graphs != nil {
		return g.graphs, nil
	}
	graphs := make([]*labelling.Graph, len(g.subgraphs))
	err := parallel.For(ctx, threads, len(graphs), func(_, i int) error {
		graphs[i] = labelling.NewGraph(ctx, g.subgraphs[i], &g.network.Tariffs)
		return ctx.Err()
	})
	if err == nil {
		g.graphs = graphs
	}
	return graphs, err
}

// bestAndDiverse keeps the best column whatever its rows, since it may be the only one.
func bestAndDiverse(columns []Priced, request *Request) []Priced {
	if SortByReducedCost(columns); len(columns) < 2 {
		return columns
	}
	return append(columns[:1:1], diverse(columns[1:], request)...)
}
