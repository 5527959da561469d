package buckets

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/internal/parallel"
	"scfsolver/core/rules"
)

// Level is how thorough a pass is.
type Level int

// The levels. Only the last overlooks no path.
const (
	// FewArcs takes only the cheapest arcs at each vertex, by cost and by reduced cost, and compares labels as Loose does.
	FewArcs Level = iota
	// Loose compares labels by their cost and main resource alone.
	Loose
	// Sparse takes the arcs of FewArcs, and compares labels in full.
	Sparse
	Exact
)

// fewArcs is how many.
const fewArcs = 6

// Pricer is scratch space for the graphs of one subgraph. Its answers do not depend on Threads.
type Pricer struct {
	Threads int
	// Peers is the number of pricers that share the memory.
	Peers int
	// Work counts all that it has spent.
	Work int64

	graph     *Graph
	sides     [2]side
	crossings [][2]crossing
	// middle is the main amount at which labels meet. It moves to where both sides have the same work.
	middle int32
}

const forward, backward = 0, 1

// Path is a walk from the source to the sink, by the subgraph's own numbers of edges.
type Path struct {
	Edges       []int32
	ReducedCost float64
}

// Request asks for up to Count paths whose reduced costs are below Threshold.
type Request struct {
	*Prices
	Level     Level
	Count     int
	Threshold float64
	MostWork  int64
}

// Price returns some good paths, the cheapest first. An Exact pass finds the cheapest of all, if that is below the threshold.
func (p *Pricer) Price(ctx context.Context, g *Graph, request Request) ([]Path, error) {
	defer p.account()
	few := request.Level == FewArcs || request.Level == Sparse
	p.prepare(g, request.Prices, few, g.watched)
	reaches := [2]reach{{farthest: g.Limit[0]}, {farthest: -1, closing: true}}
	if g.splits {
		reaches[forward].farthest, reaches[backward].farthest = p.middle, g.Limit[0]-p.middle-1
	}
	for k := range reaches {
		reaches[k].loose, reaches[k].mostWork = request.Level <= Loose, request.MostWork
	}
	mirrored, err := p.runMirrored(ctx, reaches[backward], few)
	if !mirrored {
		err = parallel.For(ctx, p.Threads, 2, func(_, k int) error { return p.sides[k].run(ctx, reaches[k]) })
	}
	if err != nil {
		p.sides[forward].work, p.sides[backward].work = request.MostWork, 0 // how far the other side came depends on the threads
		return nil, err
	}
	middle := g.Limit[0]
	if mirrored {
		middle = halfOf(g)
	} else if g.splits {
		if middle = p.middle; request.Level == Exact {
			p.balance()
		}
	}
	return p.join(ctx, middle, request), ctx.Err()
}

func halfOf(g *Graph) int32 { return (g.Limit[0] - 1) / 2 }

func (p *Pricer) account() {
	for k := range p.sides {
		p.Work, p.sides[k].work, p.sides[k].lookAt = p.Work+p.sides[k].work, 0, 0
	}
}

func (p *Pricer) balance() {
	const tolerance, pace = 1.3, 0.03
	ratio := float64(p.sides[backward].work) / float64(p.sides[forward].work)
	if limit := float64(p.graph.Limit[0]); max(ratio, 1/ratio) > tolerance {
		shift := math.Copysign(max(pace*limit*min(math.Abs(math.Log(ratio)), 2), 1), ratio-1)
		p.middle = int32(min(max(float64(p.middle)+shift, 0), limit-1))
	}
}

// prepare makes the steps of both sides.
func (p *Pricer) prepare(g *Graph, prices *Prices, few bool, watched [lanes]bool) {
	if p.graph == nil {
		p.middle = halfOf(g)
	}
	if p.graph != g {
		p.graph, p.crossings = g, p.crossings[:0]
		for _, a := range g.Arcs {
			p.crossings = append(p.crossings, [2]crossing{g.crossing(a.Tail, a.Head), g.crossing(a.Head, a.Tail)})
		}
	}
	taken := g.taken(prices, few)
	for k := range p.sides {
		s := &p.sides[k]
		s.Graph, s.prices, s.backward, s.room = g, prices, k == backward, max(mostLabels/max(p.Peers, 1), fewestLabels)
		s.first, s.steps = append(s.first[:0], make([]int32, g.Vertices()+2)...), slices.Grow(s.steps[:0], len(taken))[:len(taken)]
		for _, arc := range taken {
			s.first[[2]int32{g.Arcs[arc].Tail, g.Arcs[arc].Head}[k]+2]++
		}
		for v := range g.Vertices() {
			s.first[v+2] += s.first[v+1]
		}
		s.work += int64(len(g.Arcs)+3*len(taken)) * stepWork
	}
	for _, arc := range taken {
		a := &g.Arcs[arc]
		window, ends := a.Window, [2]int32{a.Tail, a.Head}
		for lane, isWatched := range watched {
			if !isWatched {
				window.Gain[lane], window.Floor[lane], window.Latest[lane] = 0, 0, g.Limit[lane]
			}
		}
		remembered := prices.remembered(g.Place[a.Tail], g.Place[a.Head], g.Link[a.Edge])
		for k, own := range [2]Window{window, window.Mirrored(g.Limit)} {
			next := &p.sides[k].first[ends[k]+1]
			p.sides[k].steps[*next] = step{own, ends[1-k], a.Edge, prices.Edge[a.Edge], p.crossings[arc][k], remembered}
			*next++
		}
	}
}

// taken lists all arcs, or the few cheapest between places from each vertex, with the short ones and those that have an end elsewhere.
func (g *Graph) taken(prices *Prices, few bool) []int32 {
	arcs := make([]int32, 0, len(g.Arcs))
	var best []int32
	for k, a := range g.Arcs {
		switch cost := prices.Edge[a.Edge]; {
		case math.IsInf(cost, 1):
		case !few || g.Link[a.Edge] == Nowhere || g.short[a.Edge]:
			arcs = append(arcs, int32(k))
		case len(best) < fewArcs || cost < prices.Edge[g.Arcs[best[fewArcs-1]].Edge]:
			at, _ := slices.BinarySearchFunc(best, cost, func(arc int32, cost float64) int { return cmp.Compare(prices.Edge[g.Arcs[arc].Edge], cost) })
			best = slices.Insert(best[:min(len(best), fewArcs-1)], at, int32(k))
		}
		if k+1 == len(g.Arcs) || g.Arcs[k+1].Tail != a.Tail {
			arcs, best = append(arcs, best...), best[:0]
		}
	}
	return arcs
}

// shortest marks the few cheapest edges from each vertex, and into it.
func (g *Graph) shortest(cost []float64) []bool {
	arcs, short := slices.Clone(g.Arcs), make([]bool, g.Edges())
	slices.SortStableFunc(arcs, func(a, b Arc) int { return cmp.Compare(cost[a.Edge], cost[b.Edge]) })
	out, in := make([]int, g.Vertices()), make([]int, g.Vertices())
	for _, a := range arcs {
		short[a.Edge] = out[a.Tail] < fewArcs || in[a.Head] < fewArcs
		out[a.Tail]++
		in[a.Head]++
	}
	return short
}

// meeting is a path as a forward label, an edge and a backward label.
type meeting struct {
	cost              float64
	before, edge, end int32
}

// join completes each forward label, along each step that passes the middle or closes its path.
func (p *Pricer) join(ctx context.Context, middle int32, request Request) (paths []Path) {
	s, rest, threshold := &p.sides[forward], p.sides[backward].makeIndex(), request.Threshold
	var found []meeting
	var x label
	var state rules.State
	keepBest := func() {
		slices.SortStableFunc(found, func(a, b meeting) int { return cmp.Compare(a.cost, b.cost) })
		if len(found) >= request.Count {
			found, threshold = found[:request.Count], found[request.Count-1].cost
		}
	}
	for vertex, list := range s.settled {
		for k := s.first[vertex]; k < s.first[vertex+1] && !s.stopped(ctx); k++ {
			step := &s.steps[k]
			least := step.cost + rest.least(step.to, 0)
			for at := len(list) - 1; at >= 0 && list[at].cost+least < threshold; at-- {
				from := &list[at]
				if s.work += stepWork; from.seen&step.blocked != 0 || !from.amounts.Within(step.Latest) || !s.cross(from, step, &x, &state) ||
					x.amounts[0] <= middle && !s.closing[step.to] || x.cost+rest.least(step.to, x.amounts[0]) >= threshold {
					continue
				}
				s.carry(from, int32(vertex), step, &x)
				if end, cost := rest.meet(step.to, &x, threshold, false, &s.work); end != nil {
					if found = append(found, meeting{cost, from.id, step.edge, end.id}); len(found) == 2*request.Count {
						keepBest()
					}
				}
			}
		}
	}
	keepBest()
	for _, m := range found {
		edges := s.trail([]int32{m.edge}, m.before)
		slices.Reverse(edges)
		paths = append(paths, Path{p.sides[backward].trail(edges, m.end), m.cost})
	}
	return paths
}
