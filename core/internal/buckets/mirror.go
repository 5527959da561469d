package buckets

import (
	"context"
	"math"
	"slices"
)

// mirror says that every legal path is also legal the other way round. Under prices that are the
// same both ways, the backward labels then serve as the forward ones too.
type mirror struct {
	// arcs are all that there were at first. Each edge has a twin that leads the other way, and each
	// vertex an image, which is itself except for the two at either end.
	arcs        []Arc
	twin, image []int32
	// gain is what a forward label at a vertex has beyond the backward label of the same walk.
	gain []Amounts
}

// Symmetric tells whether the graph is recognised as such.
func (g *Graph) Symmetric() bool { return g.mirror != nil }

// Ends returns the only vertex after the source and the only one before the sink, if there are two such.
func (g *Graph) Ends() (start, end int32, found bool) {
	source, last := g.Source(), slices.Index(g.Head, 0)
	if last < 0 || g.First[source+1] != g.First[source]+1 || slices.Contains(g.Head[last+1:], 0) {
		return 0, 0, false
	}
	start, end = int32(g.Head[g.First[source]]), int32(g.Tail(uint32(last)))
	return start, end, start != end && start != 0 && g.closing[end] && g.Place[start] == Nowhere
}

// findMirror needs resources that only add up, and windows that have not yet been narrowed.
func (g *Graph) findMirror(cost []float64) *mirror {
	start, end, found := g.Ends()
	if !found || !g.HasCircles() || !g.Exact {
		return nil
	}
	m := &mirror{slices.Clone(g.Arcs), make([]int32, g.Edges()), make([]int32, g.Vertices()), make([]Amounts, g.Vertices())}
	for v := range m.image {
		m.image[v] = int32(v)
	}
	m.image[0], m.image[g.Source()], m.image[start], m.image[end] = int32(g.Source()), 0, end, start
	between := map[[2]int32]int32{}
	for k, a := range m.arcs {
		if between[[2]int32{a.Tail, a.Head}] = a.Edge; a.Floor != a.Gain || a.Latest != g.Limit.Minus(a.Gain) || len(between) <= k {
			return nil
		}
	}
	for _, a := range m.arcs {
		if m.twin[a.Edge], found = between[[2]int32{m.image[a.Head], m.image[a.Tail]}]; !found {
			return nil
		}
	}
	gains := make([]float64, g.Edges())
	for lane := range lanes {
		for _, a := range m.arcs {
			gains[a.Edge] = float64(a.Gain[lane])
		}
		offsets := m.offsets(gains)
		if offsets == nil || slices.Min(offsets) < 0 {
			return nil
		}
		for v, offset := range offsets {
			m.gain[v][lane] = int32(offset)
		}
	}
	if m.offsets(cost) == nil {
		return nil
	}
	return m
}

// offsets returns by how much a walk from the source to each vertex outweighs its reverse. It returns
// nil if that depends on the walk, or is not 0 at the sink.
func (m *mirror) offsets(weight []float64) []float64 {
	const noise = 1e-12
	offsets, known := make([]float64, len(m.image)), make([]bool, len(m.image))
	known[len(known)-1] = true
	for grown := true; grown; {
		grown = false
		for _, a := range slices.Backward(m.arcs) {
			if known[a.Tail] && !known[a.Head] {
				offsets[a.Head], known[a.Head], grown = offsets[a.Tail]+weight[a.Edge]-weight[m.twin[a.Edge]], true, true
			}
		}
	}
	for _, a := range m.arcs {
		here, there, own := offsets[a.Tail], offsets[a.Head], weight[a.Edge]
		if a.Head == 0 {
			there = 0
		}
		if math.IsInf(own, 1) || !(math.Abs((own-weight[m.twin[a.Edge]])+(here-there)) <= noise*(math.Abs(own)+math.Abs(here)+math.Abs(there))) {
			return nil
		}
	}
	return offsets
}

// runMirrored makes the labels of both sides up to the half from one run, if graph and prices allow that.
func (p *Pricer) runMirrored(ctx context.Context, r reach, few bool) (done bool, err error) {
	g, front, back := p.graph, &p.sides[forward], &p.sides[backward]
	if g.mirror == nil || !g.splits || few {
		return false, nil
	}
	offsets := g.mirror.offsets(back.prices.Edge)
	if offsets == nil {
		return false, nil
	}
	r.farthest = g.Limit[0] - halfOf(g) - 1
	if err = back.run(ctx, r); err != nil {
		return true, err
	}
	front.reset()
	for _, by := range back.origins {
		front.origins = append(front.origins, origin{by.parent, g.mirror.twin[max(by.edge, 0)]})
	}
	for v, image := range g.mirror.image {
		for _, l := range back.settled[image] {
			for lane, watched := range g.watched {
				if watched {
					l.amounts[lane] += g.mirror.gain[v][lane]
				}
			}
			if l.cost += offsets[v]; l.amounts[0] <= halfOf(g) && !g.closing[v] {
				front.settled[v] = append(front.settled[v], l)
			}
		}
	}
	front.work += int64(len(back.origins)+len(g.mirror.arcs)) * stepWork
	return true, nil
}
