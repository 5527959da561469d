package labelling

import (
	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// clock is a resource that every inner arc raises by the time at its head less that at its tail. On
// any path it so stands at time[v] less the path's origin, which its start decides.
type clock struct {
	// resource is noResource if the graph has no clock. All times are then 0.
	resource int
	limit    int64
	time     []int64
	// guard is by sequence: the least of the limit that it needs.
	guard []int64
}

const noResource = -1

// findClock prefers the least limit, which gives the shortest windows.
func (g *Graph) findClock() clock {
	found := clock{resource: noResource, time: make([]int64, g.vertices)}
	inner := func(a arc, vertex uint32) int {
		if a.tail == terminal || a.head == terminal {
			return -1
		}
		return int(vertex)
	}
	out := graph.GroupBy(g.vertices, len(g.arcs), func(a int) int { return inner(g.arcs[a], g.arcs[a].tail) })
	in := graph.GroupBy(g.vertices, len(g.arcs), func(a int) int { return inner(g.arcs[a], g.arcs[a].head) })
	for resource, declared := range g.set.Resources {
		if !g.set.Burdens(resource) || found.resource != noResource && int64(declared.Limit) >= found.limit {
			continue
		}
		if time := g.timesOf(g.growthOf(resource), out, in); time != nil {
			found = clock{resource: resource, limit: int64(declared.Limit), time: time}
		}
	}
	for _, growth := range g.growthOf(found.resource) {
		found.guard = append(found.guard, growth.Guard)
	}
	return found
}

// growthOf returns what each sequence does to a resource.
func (g *Graph) growthOf(resource int) []rules.Growth {
	growth := make([]rules.Growth, len(g.sequences))
	for q := range growth {
		if growth[q] = (rules.Growth{Kept: true, Exact: true}); resource != noResource {
			growth[q] = g.set.Growth(&g.sequences[q], resource)
		}
	}
	return growth
}

// timesOf returns nil unless a resource is a clock that runs.
func (g *Graph) timesOf(growth []rules.Growth, out, in graph.Adjacency) []int64 {
	time, known, runs := make([]int64, g.vertices), make([]bool, g.vertices), false
	var waiting []uint32
	agrees := func(a arc, vertex uint32, wanted int64) bool {
		if !known[vertex] {
			time[vertex], known[vertex], waiting = wanted, true, append(waiting, vertex)
		}
		own := growth[a.sequence]
		runs = runs || own.Offset > 0
		return own.Kept && own.Exact && time[vertex] == wanted
	}
	for root := range uint32(g.vertices) {
		if !known[root] {
			known[root], waiting = true, append(waiting, root)
		}
		for len(waiting) > 0 {
			v := waiting[len(waiting)-1]
			waiting = waiting[:len(waiting)-1]
			for _, k := range out.Of(int(v)) {
				if a := g.arcs[k]; !agrees(a, a.head, time[v]+growth[a.sequence].Offset) {
					return nil
				}
			}
			for _, k := range in.Of(int(v)) {
				if a := g.arcs[k]; !agrees(a, a.tail, time[v]-growth[a.sequence].Offset) {
					return nil
				}
			}
		}
	}
	if !runs {
		return nil
	}
	return time
}

// origin returns when the clock of a path with some state at a vertex stood at 0.
func (g *Graph) origin(vertex uint32, state rules.State) int64 {
	if g.clock.resource == noResource {
		return 0
	}
	return g.clock.time[vertex] - int64(g.set.Value(&state, g.clock.resource))
}
