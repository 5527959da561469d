package buckets

import (
	"cmp"
	"math"
	"slices"
)

// Pricing relaxes two things until they matter. It ignores the resources beside the main one, and a label
// remembers only some of its visits: those to the neighbours of every vertex since (Baldacci, Mingozzi and Roberti's ng-routes).

// A vertex begins with firstNeighbours, itself included, and a label has a bit for each of mostNeighbours.
const firstNeighbours, mostNeighbours = 8, 64

// nearest returns each vertex's first neighbours, by the cost of the arcs between them.
func (g *Graph) nearest(cost []float64) [][]int32 {
	if !g.HasCircles() || !slices.Contains(g.Once, true) {
		return nil
	}
	type neighbour struct {
		vertex   int32
		distance float64
	}
	near := make([][]neighbour, g.Vertices())
	for _, a := range g.Arcs {
		if g.Once[a.Tail] && g.Once[a.Head] {
			near[a.Tail], near[a.Head] = append(near[a.Tail], neighbour{a.Head, cost[a.Edge]}), append(near[a.Head], neighbour{a.Tail, cost[a.Edge]})
		}
	}
	memory := make([][]int32, len(near))
	for v, list := range near {
		if g.Once[v] {
			memory[v] = []int32{int32(v)}
		}
		slices.SortStableFunc(list, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
		for _, n := range list {
			if len(memory[v]) < firstNeighbours && !slices.Contains(memory[v], n.vertex) {
				memory[v] = append(memory[v], n.vertex)
			}
		}
	}
	return memory
}

// repeats calls visit with each vertex that a path visits again although it may not, and with the edges in between.
func (g *Graph) repeats(edges []int32, visit func(vertex int32, between []int32)) {
	if g.memory == nil {
		return
	}
	for k, edge := range edges {
		vertex := g.Head[edge]
		for before := k - 1; before >= 0 && g.Once[vertex]; before-- {
			if g.Head[edges[before]] == vertex {
				visit(int32(vertex), edges[before+1:k])
				break
			}
		}
	}
}

// Legal tells whether a path keeps all rules.
func (g *Graph) Legal(edges []int32) bool {
	legal := true
	g.repeats(edges, func(int32, []int32) { legal = false })
	return legal && !math.IsInf(g.ruleCost(edges), 1)
}

// Admits tells whether pricing could find a path.
func (g *Graph) Admits(edges []int32) bool {
	admitted := true
	g.repeats(edges, func(vertex int32, between []int32) {
		admitted = admitted && slices.ContainsFunc(between, func(edge int32) bool { return !slices.Contains(g.memory[g.Head[edge]], vertex) })
	})
	return admitted && !slices.Contains(g.broken(edges, g.watched), true)
}

// broken marks the watched resources whose windows a path misses, and the first if it takes an edge that is gone.
func (g *Graph) broken(edges []int32, watched [lanes]bool) []bool {
	broken, amounts := make([]bool, lanes), Amounts{}
	for _, edge := range edges {
		k, open := slices.BinarySearchFunc(g.Arcs, edge, func(a Arc, edge int32) int { return cmp.Compare(a.Edge, edge) })
		if broken[0] = broken[0] || !open; !open {
			break
		}
		for lane := range lanes {
			broken[lane] = broken[lane] || watched[lane] && amounts[lane] > g.Arcs[k].Latest[lane]
		}
		amounts = g.Arcs[k].After(amounts)
	}
	return broken
}

// Forbidding returns a graph that no longer admits some paths for being illegal, as far as
// vertices may have the given number of neighbours. It returns nil if nothing changes.
func (g *Graph) Forbidding(paths [][]int32, neighbours int) *Graph {
	stricter, grown := *g, false
	stricter.memory = slices.Clone(g.memory)
	for _, edges := range paths {
		if broken := g.broken(edges, [lanes]bool{false, true, true}); math.IsInf(g.ruleCost(edges), 1) {
			for lane := range lanes { // on an edge that is gone, any of them may be the cause
				stricter.watched[lane] = stricter.watched[lane] || broken[lane] || broken[0]
			}
		}
		g.repeats(edges, func(vertex int32, between []int32) {
			var forgetful []uint32
			for _, edge := range between {
				if v := g.Head[edge]; !slices.Contains(stricter.memory[v], vertex) && !slices.Contains(forgetful, v) {
					forgetful = append(forgetful, v)
				}
			}
			if slices.ContainsFunc(forgetful, func(v uint32) bool { return len(stricter.memory[v]) >= min(neighbours, mostNeighbours) }) {
				return
			}
			for _, v := range forgetful {
				stricter.memory[v], grown = append(slices.Clip(stricter.memory[v]), vertex), true
			}
		})
	}
	if !grown && stricter.watched == g.watched {
		return nil
	}
	return &stricter
}

// Forgetting returns a graph whose vertices have half as many neighbours, or nil if they have none but themselves.
func (g *Graph) Forgetting() *Graph {
	looser, most := *g, 0
	for _, neighbours := range g.memory {
		most = max(most, len(neighbours))
	}
	if most <= 1 {
		return nil
	}
	looser.memory = slices.Clone(g.memory)
	for v, neighbours := range g.memory {
		looser.memory[v] = neighbours[:min(len(neighbours), most/2)]
	}
	return &looser
}

// crossing is what an arc does to the memory of a label that goes one way along it.
type crossing struct {
	// blocked is the bit of the vertex that it leads to, and carried has those that are remembered there.
	blocked, carried uint64
}

func (g *Graph) crossing(from, to int32) (c crossing) {
	if g.memory == nil {
		return c
	}
	for bit, vertex := range g.memory[from] {
		if vertex == to {
			c.blocked = 1 << bit
		} else if slices.Contains(g.memory[to], vertex) {
			c.carried |= 1 << bit
		}
	}
	return c
}
