package labelling

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"scfsolver/core/rules"
)

// A table sees one resource. Where a small count also limits paths, such as that of a shift's pieces, a
// layered graph has a copy of each vertex for each value of the count, so that all tables see it too.
// A layer is only what a path has at the least: its labels still carry the true state.

// count is a resource that has layers for the values from 0 to top. The last also holds all that are higher.
type count struct {
	resource int
	top      int64
	growth   []rules.Growth
}

const (
	mostLayers = 24
	// A resource with a limit up to smallLimit gets a layer for each value. Another that rises in steps of one
	// is told apart up to openTop, which is what conditions on it mostly ask for.
	smallLimit, openTop = 11, 2
)

// findCounts returns as many as fit, those with the lowest limits first.
func (g *Graph) findCounts() (counts []count) {
	axes, layers := slices.Clone(g.axes), int64(1)
	slices.SortStableFunc(axes, func(a, b *axis) int { return cmp.Compare(a.limit, b.limit) })
	for _, x := range axes {
		top := x.limit
		if top > smallLimit {
			top = openTop
		}
		leaps := x.limit > smallLimit && slices.ContainsFunc(x.growth, func(own rules.Growth) bool { return own.Offset > 1 })
		if x.slope == 0 && x.resource != noResource && x.resource != g.clock.resource && !leaps && layers*(top+1) <= mostLayers {
			counts, layers = append(counts, count{x.resource, top, x.growth}), layers*(top+1)
		}
	}
	return counts
}

func (g *Graph) layers() int {
	layers := 1
	for _, c := range g.counts {
		layers *= int(c.top + 1)
	}
	return layers
}

// valuesIn writes the counts of a layer into a list by resource.
func (g *Graph) valuesIn(layer int, values []int64) {
	for _, c := range g.counts {
		values[c.resource], layer = int64(layer)%(c.top+1), layer/int(c.top+1)
	}
}

const noLayer = -1

// onward returns, by sequence and layer, the layer that it leads to, or noLayer if it is forbidden there.
func (g *Graph) onward() (next [][mostLayers]int8) {
	var bounder rules.Bounder
	next, values := make([][mostLayers]int8, len(g.sequences)), make([]int64, len(g.set.Resources))
	for q := range next {
		for layer := range g.layers() {
			g.valuesIn(layer, values)
			after, allowed := int64(0), g.judged[q] < 0 || !math.IsInf(bounder.LeastCostFrom(g.set, &g.sequences[q], values), 1)
			for _, c := range slices.Backward(g.counts) {
				own, value := c.growth[q], values[c.resource]
				if allowed = allowed && value+own.Guard <= int64(g.set.Resources[c.resource].Limit); !own.Kept {
					value = 0
				}
				after = after*(c.top+1) + min(value+own.Offset, c.top)
			}
			if next[q][layer] = noLayer; allowed {
				next[q][layer] = int8(after)
			}
		}
	}
	return next
}

// layered returns the graph with layers, or itself if it has no counts. Both have the same paths and axes.
func (g *Graph) layered() *Graph {
	if g.counts == nil {
		return g
	}
	next, reached := g.onward(), make([]uint32, g.vertices)
	layersAt := func(v uint32) uint32 {
		if v == terminal {
			return 1
		}
		return reached[v]
	}
	for _, a := range g.arcs[:g.firstEnd] {
		for rest := layersAt(a.tail); rest != 0; rest &= rest - 1 {
			if to := next[a.sequence][bits.TrailingZeros32(rest)]; to != noLayer {
				reached[a.head] |= 1 << to
			}
		}
	}
	l := &Graph{set: g.set, size: g.size, sequences: g.sequences, clock: g.clock, axes: g.axes, judged: g.judged, judgedCount: g.judgedCount}
	l.clock.time = nil
	first := make([]uint32, g.vertices)
	for v, layers := range reached {
		first[v] = uint32(len(l.clock.time))
		l.clock.time = append(l.clock.time, slices.Repeat(g.clock.time[v:v+1], bits.OnesCount32(layers))...)
	}
	copyOf := func(v uint32, layer int) uint32 {
		if v == terminal {
			return v
		}
		return first[v] + uint32(bits.OnesCount32(reached[v]&(1<<layer-1)))
	}
	var arcs []arc
	var originals []uint32
	for number, a := range g.arcs {
		for rest := layersAt(a.tail); rest != 0; rest &= rest - 1 {
			from := bits.TrailingZeros32(rest)
			if to := next[a.sequence][from]; to != noLayer {
				arcs, originals = append(arcs, arc{copyOf(a.tail, from), copyOf(a.head, int(to)), a.sequence}), append(originals, uint32(number))
			}
		}
	}
	l.vertices = len(l.clock.time)
	l.arrange(arcs, func(a int32) ([]uint32, []int32) { return g.edgesOf(originals[a]), g.rowsOf(originals[a]) })
	return l
}
