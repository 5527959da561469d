package graph

import (
	"math"
	"slices"
)

// Arc is an edge with flow on it.
type Arc struct {
	Edge       int64
	Tail, Head int64
	Flow       float64
}

// Walk is a simple path or cycle with flow on it.
type Walk struct {
	Edges   []int64
	Flow    float64
	IsCycle bool
	// Surcharge is what rules add to the cost of a unit of flow.
	Surcharge float64
}

// dust is the share of a flow that may be left over from rounding, and is then ignored.
const dust = 1e-11

// Decompose splits flows into paths, from vertices with more outflow than inflow to those with
// less, and cycles. Whole flows give whole walks. There are at most as many walks as arcs and
// vertices together, but each may be as long: it gives up when stop, which is asked with their
// total length so far, says so.
func Decompose(arcs []Arc, stop func(length int) bool) (walks []Walk, complete bool) {
	d := newDecomposer(arcs)
	for _, fromSource := range []bool{true, false} {
		for vertex := range d.excess {
			for (!fromSource || d.excess[vertex] > 0) && d.nextArc(vertex) >= 0 {
				if d.follow(vertex, fromSource); stop(d.length) {
					return nil, false
				}
			}
		}
	}
	return d.walks, true
}

type decomposer struct {
	arcs       []Arc
	tail, head []int
	left       []float64 // flow not yet in a walk, by arc
	out        Adjacency
	cursor     []int32 // arcs before it in out are used up
	excess     []float64
	throughput []float64
	position   []int // one more than a vertex's place on the trail, or 0
	trail      []int // kept between walks, as garbage would double the memory of long ones
	walks      []Walk
	length     int
}

func newDecomposer(arcs []Arc) *decomposer {
	d := &decomposer{arcs: arcs}
	numbers := map[int64]int{}
	number := func(vertex int64) int {
		if _, known := numbers[vertex]; !known {
			numbers[vertex] = len(numbers)
			d.excess, d.throughput = append(d.excess, 0), append(d.throughput, 0)
		}
		return numbers[vertex]
	}
	for _, arc := range arcs {
		tail, head := number(arc.Tail), number(arc.Head)
		d.tail, d.head, d.left = append(d.tail, tail), append(d.head, head), append(d.left, arc.Flow)
		d.excess[tail] += arc.Flow
		d.excess[head] -= arc.Flow
		d.throughput[tail] += arc.Flow
		d.throughput[head] += arc.Flow
	}
	for vertex := range d.excess {
		d.excess[vertex] = cleaned(d.excess[vertex], d.throughput[vertex])
	}
	d.out = GroupBy(len(numbers), len(arcs), func(arc int) int { return d.tail[arc] })
	d.cursor, d.position = slices.Clone(d.out.First), make([]int, len(numbers))
	return d
}

func cleaned(value, scale float64) float64 {
	if math.Abs(value) <= min(dust*scale, 0.5) {
		return 0
	}
	return value
}

func (d *decomposer) nextArc(vertex int) int {
	for ; d.cursor[vertex] < d.out.First[vertex+1]; d.cursor[vertex]++ {
		if arc := d.out.Members[d.cursor[vertex]]; d.left[arc] > 0 {
			return int(arc)
		}
	}
	return -1
}

// follow walks from start until it reaches a sink or closes a cycle, and takes that walk out.
func (d *decomposer) follow(start int, fromSource bool) {
	trail := d.trail[:0]
	defer func() {
		d.trail = trail
		for _, arc := range trail {
			d.position[d.tail[arc]] = 0
		}
	}()
	for vertex := start; ; vertex = d.head[trail[len(trail)-1]] {
		if place := d.position[vertex]; place > 0 {
			d.take(trail[place-1:], math.Inf(1), true)
			return
		}
		if fromSource && d.excess[vertex] < 0 {
			flow := d.take(trail, min(d.excess[start], -d.excess[vertex]), false)
			d.excess[start] = cleaned(d.excess[start]-flow, d.throughput[start])
			d.excess[vertex] = cleaned(d.excess[vertex]+flow, d.throughput[vertex])
			return
		}
		arc := d.nextArc(vertex)
		if arc < 0 { // only rounding error leads into a dead end
			d.left[trail[len(trail)-1]] = 0
			return
		}
		trail = append(trail, arc)
		d.position[vertex] = len(trail)
	}
}

func (d *decomposer) take(trail []int, flow float64, isCycle bool) float64 {
	for _, arc := range trail {
		flow = min(flow, d.left[arc])
	}
	walk := Walk{Edges: make([]int64, 0, len(trail)), Flow: flow, IsCycle: isCycle}
	for _, arc := range trail {
		d.left[arc] = cleaned(d.left[arc]-flow, d.arcs[arc].Flow)
		walk.Edges = append(walk.Edges, d.arcs[arc].Edge)
	}
	d.walks, d.length = append(d.walks, walk), d.length+len(trail)
	return flow
}
