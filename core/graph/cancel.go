package graph

import "math"

// CancelCycles returns the arcs that keep some flow once all flow round cycles is taken out. Every
// vertex keeps its balance. It is a depth-first search that backs up to the start of each cycle.
func CancelCycles(arcs []Arc) (kept []Arc) {
	d := newDecomposer(arcs)
	finished := make([]bool, len(d.excess))
	for start := range finished {
		var trail []int
		for vertex := start; !finished[start]; {
			d.position[vertex] = len(trail) + 1
			arc := d.nextArc(vertex)
			switch {
			case arc < 0:
				if finished[vertex], d.position[vertex] = true, 0; len(trail) > 0 {
					vertex, trail = d.tail[trail[len(trail)-1]], trail[:len(trail)-1]
				}
			case finished[d.head[arc]]:
				d.cursor[vertex]++
			case d.position[d.head[arc]] == 0:
				vertex, trail = d.head[arc], append(trail, arc)
			default:
				vertex, trail = d.cancel(append(trail, arc), d.position[d.head[arc]]-1)
			}
		}
	}
	for i, arc := range arcs {
		if arc.Flow = d.left[i]; arc.Flow > 0 {
			kept = append(kept, arc)
		}
	}
	return kept
}

// cancel takes out the cycle that ends a trail, and returns the vertex where it began and the trail up to there.
func (d *decomposer) cancel(trail []int, from int) (int, []int) {
	d.take(trail[from:], math.Inf(1), true)
	d.walks = d.walks[:0]
	for _, arc := range trail[from:] {
		d.position[d.tail[arc]] = 0
	}
	return d.tail[trail[from]], trail[:from]
}
