package flow

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/queue"
	"scfsolver/core/internal/threshold"
)

// planting builds the first tree. A pivot costs as much as the tree is deep, so a long, thin graph
// would take quadratic time if its arcs had to enter one by one.
type planting struct {
	*simplex
	// ends lists, for each vertex, twice the arcs that leave it, and twice those that enter it plus one.
	ends graph.Adjacency
	// order has the vertices by their distance from the first. Place is a vertex's position in it plus one.
	order, place []int32
	// toFirst is the cost of sending a unit to the first vertex, and distance what orders the vertices.
	toFirst, distance []float64
	// filled has the last arc that each vertex has filled towards a nearer one.
	filled map[int32]int32
}

// thinLength, times the root of its vertices, is the length from which a graph is thin. Others
// take fewer and cheaper pivots from a tree of artificial arcs alone.
var thinLength = threshold.Of(15.0, 0)

// plantTree passes each vertex's excess, from the farthest on, to nearer ones by its cheapest arcs.
// The arc that this does not fill joins the tree. Without one, an artificial arc takes the rest.
func (s *simplex) plantTree(excess []float64, artificial float64) {
	vertices := len(excess)
	p := planting{simplex: s, place: make([]int32, vertices), toFirst: make([]float64, vertices)}
	p.filled = map[int32]int32{}
	p.distance = slices.Repeat([]float64{math.Inf(1)}, vertices)
	p.ends = graph.GroupBy(vertices, 2*len(s.tail), func(end int) int { return int(p.vertexAt(int32(end))) })
	order, thin := make([]int32, vertices), float64(p.length()) > thinLength*math.Sqrt(float64(vertices))
	for v := range int32(vertices) {
		order[vertices-1-int(v)] = v
		if first := (v + 1) % int32(vertices); thin && p.place[first] == 0 {
			p.explore(first, artificial)
		}
	}
	if thin {
		order = p.order
	}
	root := int32(vertices)
	for _, v := range slices.Backward(order) {
		switch {
		case thin && p.passOn(v, excess):
		case excess[v] >= 0:
			s.attach(v, root, s.add(v, root, artificial, math.Inf(1), excess[v], 0))
		default:
			s.attach(v, root, s.add(root, v, artificial, math.Inf(1), -excess[v], 0))
		}
	}
	for _, v := range order {
		if s.parent[v] != root {
			continue
		}
		// A full arc cannot join the tree. This cost gives its tail the potential that it then would have.
		if arc, known := p.filled[v]; known {
			s.cost[s.link[v]] = max(s.cost[arc]-s.potential[s.head[arc]], artificial/2)
		}
		s.refresh(v)
	}
}

func (p *planting) vertexAt(end int32) int32 {
	if end%2 == 0 {
		return p.tail[end/2]
	}
	return p.head[end/2]
}

// length is the depth of a breadth-first search that ignores directions, and arcs without room.
func (p *planting) length() (deepest int32) {
	depth := make([]int32, len(p.place))
	var reached []int32
	for first := range int32(len(depth)) {
		if depth[first] > 0 {
			continue
		}
		depth[first], reached = 1, append(reached[:0], first)
		for k := 0; k < len(reached); k++ {
			v := reached[k]
			deepest = max(deepest, depth[v])
			for _, end := range p.ends.Of(int(v)) {
				if next := p.vertexAt(end ^ 1); depth[next] == 0 && p.room[end/2] > 0 {
					depth[next], reached = depth[v]+1, append(reached, next)
				}
			}
		}
	}
	return deepest
}

// explore is Dijkstra's algorithm towards a vertex. It goes against an arc only where it must.
func (p *planting) explore(first int32, detour float64) {
	var open queue.Queue[int32]
	p.distance[first] = 0
	for open.Push(first, 0, 0); open.Len() > 0; {
		v := open.Pop()
		if p.place[v] != 0 {
			continue
		}
		p.order = append(p.order, v)
		p.place[v] = int32(len(p.order))
		for _, end := range p.ends.Of(int(v)) {
			next, cost := p.vertexAt(end^1), p.cost[end/2]
			length := p.distance[v] + max(cost, 0)
			if end%2 == 0 {
				cost, length = -cost, length+detour
			}
			if p.room[end/2] > 0 && p.place[next] == 0 && length < p.distance[next] {
				p.distance[next], p.toFirst[next] = length, p.toFirst[v]+cost
				open.Push(next, length, int64(next))
			}
		}
	}
}

// passOn tells whether it has linked the vertex to a nearer one.
func (p *planting) passOn(v int32, excess []float64) bool {
	side, sign := int32(0), 1.0
	if excess[v] < 0 {
		side, sign = 1, -1
	}
	ways := slices.DeleteFunc(slices.Clone(p.ends.Of(int(v))), func(end int32) bool {
		return end%2 != side || p.room[end/2] == 0 || p.place[p.vertexAt(end^1)] >= p.place[v]
	})
	price := func(end int32) float64 { return p.cost[end/2] + sign*p.toFirst[p.vertexAt(end^1)] }
	slices.SortStableFunc(ways, func(a, b int32) int { return cmp.Compare(price(a), price(b)) })
	for _, end := range ways {
		arc, next, left := end/2, p.vertexAt(end^1), sign*excess[v]
		p.flow[arc] = min(left, p.room[arc])
		excess[v] -= sign * p.flow[arc]
		excess[next] += sign * p.flow[arc]
		// In a strongly feasible tree, an arc towards the root is not full, and one away from it not empty.
		if left < p.room[arc] || left == p.room[arc] && side == 1 {
			p.state[arc] = 0
			p.attach(v, next, arc)
			return true
		}
		if p.state[arc] = -1; side == 0 {
			p.filled[v] = arc
		}
	}
	return false
}
