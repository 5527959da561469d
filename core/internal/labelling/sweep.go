package labelling

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/rules"
)

// sweep searches a graph that has an automaton. It reuses its arrays.
type sweep struct {
	*Graph
	*automaton
	costWeight float64
	// price is by arc. ahead has the cheapest way to the sink from each node, and is nil at a vertex out of reach.
	price   []float64
	reached []bool
	ahead   [][]float64
	cells   []float64
	// tolled has the prices with tolls, and refund the tolls on all allowances.
	tolled []float64
	refund float64

	// waiting has the extensions into each vertex, and trails those that were taken and kept.
	waiting [][]extension
	trails  []trail
	// latest is the last trail that was kept at each node of a vertex, plus 1.
	latest  []uint32
	machine rules.Machine
	work    int64
}

// trail is a label that also has a node.
type trail struct {
	label
	// paid sums its tolls.
	paid float64
	node uint16
	// earlier is the trail that was kept before it at the same node, plus 1.
	earlier uint32
}

// extension is an arc after a trail, with a bound on the paths that begin so.
type extension struct {
	estimate    float64
	arc, parent uint32
}

// firstBeam is the number of trails that a vertex keeps for each unit of a heuristic pass's width.
const firstBeam = 8

// mostTrails bounds the memory of a beam, at some hundred bytes each with their extensions.
const mostTrails = 1_000_000

// search gives a bound whatever the effort. That is exact unless the automaton forgets.
func (s *sweep) search(ctx context.Context, g *Graph, prices []float64, q *Query, aim Aim) Result {
	s.Graph, s.automaton, s.costWeight, s.work = g, g.states, q.CostWeight, 0
	r := Result{Best: aim.Ceiling, Bound: math.Inf(-1), Tolls: aim.Tolls}
	if r.Tolls == nil {
		r.Tolls = make([]float64, len(s.allowances))
	}
	offer := func(found route) {
		if found.cost < r.Best {
			if r.Best = found.cost; found.cost < q.Below {
				r.Paths = g.paths([]route{found}, q.Wanted)
			}
		}
	}
	s.reprice(prices)
	budget := int64(min(q.WorkPerEdge*float64(g.size), math.MaxInt64/2))
	for width := firstBeam * max(q.Width, 1); ; width *= 2 {
		s.charge(r.Tolls)
		least := s.fill()
		if r.Bound = max(r.Bound, least); r.Bound >= r.Best {
			break
		}
		cheapest := s.cheapest()
		noise := s.noise(cheapest)
		if offer(cheapest); !s.forgets || r.Bound >= r.Best-noise {
			r.Bound = r.Best
			break
		}
		found, dropped := s.beam(width, r.Best-noise)
		offer(found)
		if r.Bound, r.Tolls = max(r.Bound, dropped), s.improved(r.Tolls, cheapest, max(r.Best-least, 0)); r.Bound >= r.Best-noise {
			r.Bound = r.Best
		}
		if r.Bound >= r.Best || 2*s.work > budget || len(s.nodes)*width > mostTrails || ctx.Err() != nil {
			break
		}
	}
	r.Bound, r.TableWork = min(r.Bound, r.Best), s.work
	return r
}

// noise is the rounding error in the cost of a path. Its many equals must not look better by that.
func (s *sweep) noise(path route) float64 {
	const share = 1e-14
	size := s.refund
	for _, arc := range path.arcs {
		size += math.Abs(s.tolled[arc])
	}
	return share * size
}

// reprice also finds the vertices that open arcs lead to. In a dive most are not.
func (s *sweep) reprice(prices []float64) {
	s.price, s.reached = resize(s.price, len(s.arcs)), resize(s.reached, len(s.nodes))
	clear(s.reached)
	s.reached[s.vertices] = true
	for arc, own := range s.arcs { // those into a vertex come before those out of it
		s.price[arc] = math.Inf(1)
		if !s.reached[min(own.tail, uint32(s.vertices))] {
			continue
		}
		price := 0.0
		for _, edge := range s.edgesOf(uint32(arc)) {
			price += prices[edge]
		}
		if s.price[arc] = price; price < math.MaxFloat64 {
			s.reached[s.head[arc]] = true
		}
	}
	s.work += arcWork * int64(len(s.arcs))
}

var atSink = []float64{math.Inf(1), 0}

// fill finds the cheapest way on from every node, with the tolls, and returns the bound that this gives.
func (s *sweep) fill() float64 {
	total := 0
	for _, count := range s.nodes {
		total += count
	}
	s.cells, s.ahead = resize(s.cells, total), resize(s.ahead, len(s.nodes))
	s.ahead[s.vertices+1] = atSink
	free := s.cells
	for v := range s.backward {
		arcs, twin := s.out.Of(int(v)), s.twin[v]
		if s.ahead[v] = nil; !s.reached[v] {
			continue
		}
		if twin != v && slices.EqualFunc(arcs, s.out.Of(int(twin)), func(x, y int32) bool { return s.tolled[x] == s.tolled[y] }) {
			s.ahead[v] = s.ahead[twin]
			continue
		}
		row := free[:s.nodes[v]]
		for node := range row {
			row[node] = math.Inf(1)
		}
		for _, arc := range arcs {
			if onward := s.ahead[s.head[arc]]; onward != nil && s.price[arc] < math.MaxFloat64 {
				s.relax(row, onward, arc)
				s.ahead[v], s.work = row, s.work+int64(len(row))
			}
		}
		free = free[len(row):]
	}
	if source := s.ahead[s.vertices]; len(source) > 1 {
		return source[1] - s.refund
	}
	return math.Inf(1)
}

func (s *sweep) relax(row, onward []float64, arc int32) {
	price, next := s.tolled[arc], s.next[arc][:len(row)]
	if s.charges[arc] != nil {
		for node, charge := range s.charges[arc] {
			row[node] = min(row[node], price+s.costWeight*charge+onward[next[node]])
		}
		return
	}
	for node, to := range next {
		row[node] = min(row[node], price+onward[to])
	}
}

// through returns the cheapest way from a node that begins with an arc.
func (s *sweep) through(arc int32, node uint16) float64 {
	onward, price := s.ahead[s.head[arc]], s.tolled[arc]
	if onward == nil || price > math.MaxFloat64 {
		return math.Inf(1)
	}
	if s.charges[arc] != nil {
		price += s.costWeight * s.charges[arc][node]
	}
	return price + onward[s.next[arc][node]]
}

// cheapest returns the automaton's best path, at its true cost. That is infinite if it breaks a forgotten rule.
func (s *sweep) cheapest() (found route) {
	for v, t := uint32(s.vertices), (trail{node: 1}); int(v) <= s.vertices; {
		arc := slices.MinFunc(s.out.Of(int(v)), func(x, y int32) int { return cmp.Compare(s.through(x, t.node), s.through(y, t.node)) })
		v, t = s.head[arc], s.take(&t, extension{arc: uint32(arc)})
		found.arcs, found.cost = append(found.arcs, uint32(arc)), t.cost
	}
	slices.Reverse(found.arcs)
	return found
}

// beam keeps the most promising trails of each vertex. It returns the best path below a ceiling, and
// the least estimate that it dropped.
func (s *sweep) beam(width int, ceiling float64) (found route, dropped float64) {
	s.waiting, dropped = resize(s.waiting, len(s.nodes)), math.Inf(1)
	for v := range s.waiting {
		s.waiting[v] = s.waiting[v][:0]
	}
	s.trails = append(s.trails[:0], trail{node: 1})
	s.extend(uint32(s.vertices), ceiling)
	for v := range uint32(s.vertices) {
		if len(s.waiting[v]) == 0 {
			continue
		}
		slices.SortFunc(s.waiting[v], func(x, y extension) int { return cmp.Compare(x.estimate, y.estimate) })
		s.latest = resize(s.latest, s.nodes[v])
		clear(s.latest)
		full := len(s.trails) + width
		for _, e := range s.waiting[v] {
			if len(s.trails) == full {
				dropped = min(dropped, e.estimate)
				break
			}
			t := s.take(&s.trails[e.parent], e)
			if t.earlier = s.latest[t.node]; t.cost < math.MaxFloat64 && !s.isDominated(&t) {
				s.trails = append(s.trails, t)
				s.latest[t.node] = uint32(len(s.trails))
				s.extend(v, ceiling)
			}
		}
	}
	best := trail{label: label{cost: math.Inf(1)}}
	for _, e := range s.waiting[s.vertices+1] {
		if t := s.take(&s.trails[e.parent], e); t.cost < best.cost {
			best = t
		}
	}
	for found.cost, found.arcs = best.cost, []uint32{best.arc}; best.parent > 0; {
		best = s.trails[best.parent]
		found.arcs = append(found.arcs, best.arc)
	}
	return found, dropped
}

// The work of listing and sorting an extension.
const extensionWork = 40

// extend lists the arcs by which the last trail may go on from its vertex.
func (s *sweep) extend(v uint32, ceiling float64) {
	number := uint32(len(s.trails) - 1)
	t := &s.trails[number]
	for _, arc := range s.out.Of(int(v)) {
		s.work += probeWork
		if estimate := t.cost + t.paid - s.refund + s.through(arc, t.node); estimate < ceiling {
			s.waiting[s.head[arc]], s.work = append(s.waiting[s.head[arc]], extension{estimate, uint32(arc), number}), s.work+extensionWork
		}
	}
}

// take makes the trail of an extension. Its cost is infinite if the rules forbid that.
func (s *sweep) take(from *trail, e extension) trail {
	t := trail{label: label{math.Inf(1), from.state, e.arc, e.parent}, node: s.next[e.arc][from.node]}
	sequence := &s.sequences[s.arcs[e.arc].sequence]
	s.work += moveWork + operationWork*sequence.Operations
	if state, cost := s.machine.Follow(s.set, sequence, from.state); cost < math.MaxFloat64 {
		t.state, t.cost, t.paid = state, from.cost+s.price[e.arc]+s.costWeight*cost, from.paid+s.tolled[e.arc]-s.price[e.arc]
	}
	return t
}

// isDominated compares a trail with those that were kept at its node.
func (s *sweep) isDominated(t *trail) bool {
	key := s.set.Key(t.state)
	for number := t.earlier; number > 0; number = s.trails[number-1].earlier {
		other := &s.trails[number-1]
		if s.work += 4 * probeWork; other.cost <= t.cost && s.set.Dominates(s.set.Key(other.state), key) {
			return true
		}
	}
	return false
}
