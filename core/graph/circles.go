package graph

import "slices"

// Direction is a graph read along its edges, or against them.
type Direction struct {
	Edges Adjacency
	End   []int64
}

// Directions returns both for some edges, or for all if kept is nil.
func Directions(vertices int, tail, head []int64, kept []bool) (forward, backward Direction) {
	by := func(end []int64) Adjacency {
		return GroupBy(vertices, len(end), func(e int) int {
			if kept != nil && !kept[e] {
				return -1
			}
			return int(end[e])
		})
	}
	return Direction{by(tail), head}, Direction{by(head), tail}
}

// Flood marks and returns the unmarked vertices that the roots lead to.
func (d Direction) Flood(roots []int32, marked []bool) []int32 {
	reached := slices.Clone(roots)
	for _, root := range roots {
		marked[root] = true
	}
	for next := 0; next < len(reached); next++ {
		for _, edge := range d.Edges.Of(int(reached[next])) {
			if v := d.End[edge]; !marked[v] {
				marked[v], reached = true, append(reached, int32(v))
			}
		}
	}
	return reached
}

// StrongComponents is Kosaraju's algorithm. The order is topological wherever there is no cycle.
func StrongComponents(forward, backward Direction) (order, component []int32) {
	vertices := len(forward.Edges.First) - 1
	cursor, visited := slices.Clone(forward.Edges.First), make([]bool, vertices)
	var stack []int32
	for root := range int32(vertices) {
		if !visited[root] {
			visited[root], stack = true, append(stack, root)
		}
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			if cursor[v] == forward.Edges.First[v+1] {
				order, stack = append(order, v), stack[:len(stack)-1]
				continue
			}
			next := forward.End[forward.Edges.Members[cursor[v]]]
			if cursor[v]++; !visited[next] {
				visited[next], stack = true, append(stack, int32(next))
			}
		}
	}
	slices.Reverse(order)
	clear(visited)
	component = make([]int32, vertices)
	for _, root := range order {
		if !visited[root] {
			for _, v := range backward.Flood([]int32{root}, visited) {
				component[v] = root
			}
		}
	}
	return order, component
}

// Drift is the least and the most by which an edge changes a resource.
type Drift func(edge, resource int) (least, most float64)

// EndlessCircle returns the vertices of a circle that no resource limits, or nil if every walk along the
// open edges must end. A resource that moves one way throughout a strong component lets a walk take the edges on
// which it really moves only so often. Those are taken out of open, and what is left is judged in the same way.
func EndlessCircle(vertices int, tail, head []int64, open []bool, resources int, drift Drift) []int64 {
	for {
		forward, backward := Directions(vertices, tail, head, open)
		_, component := StrongComponents(forward, backward)
		for e := range open {
			open[e] = open[e] && component[tail[e]] == component[head[e]]
		}
		first, narrowed := slices.Index(open, true), false
		if first < 0 {
			return nil
		}
		for resource := range resources {
			rises, falls, moves := make([]bool, vertices), make([]bool, vertices), make([]bool, len(open))
			for e := range open {
				if part := component[tail[e]]; open[e] {
					least, most := drift(e, resource)
					rises[part], falls[part], moves[e] = rises[part] || most > 0, falls[part] || least < 0, least > 0 || most < 0
				}
			}
			for e := range open {
				if part := component[tail[e]]; moves[e] && rises[part] != falls[part] {
					open[e], narrowed = false, true
				}
			}
		}
		if !narrowed {
			return circleFrom(tail[first], forward, open)
		}
	}
}

// circleFrom follows open edges, which all lie on circles, until it meets itself.
func circleFrom(vertex int64, forward Direction, open []bool) []int64 {
	var walk []int64
	for seen := map[int64]bool{}; !seen[vertex]; {
		seen[vertex], walk = true, append(walk, vertex)
		out := forward.Edges.Of(int(vertex))
		vertex = forward.End[out[slices.IndexFunc(out, func(e int32) bool { return open[e] })]]
	}
	return walk[slices.Index(walk, vertex):]
}
