package check

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/graph"
)

// Unlabelled marks an edge that a Tracer may take at any time.
const Unlabelled = -1

// Tracer finds walks by what they visit. Each edge has a label, such as the item that it enters.
type Tracer struct {
	in     *graph.Instance
	labels []int64
	out    graph.Adjacency
	wanted []int64
	best   map[place]*onward
}

// place is a vertex, with the number of labels before it, and the resources' values there.
type place struct {
	vertex int64
	taken  int
	values string
}

// onward is the cheapest way on from a place. Without a next one, the walk ends.
type onward struct {
	cost float64
	edge int64
	next *onward
}

// NewTracer takes a label for each edge. Unlabelled edges must form no circle.
func NewTracer(in *graph.Instance, labels []int64) *Tracer {
	return &Tracer{in: in, labels: labels, out: graph.GroupBy(len(in.Balance), len(in.Tail), func(e int) int { return int(in.Tail[e]) })}
}

// Trace returns the cheapest walk from a source to a sink that has just these labels and keeps the
// rules, with its cost as a minimisation. That is infinite if there is none. A walk may repeat vertices.
func (t *Tracer) Trace(source int64, labels []int64) (edges []int64, cost float64) {
	t.wanted, t.best = labels, map[place]*onward{}
	var values []float64
	if t.in.Rules != nil {
		values = make([]float64, len(t.in.Rules.Resources))
	}
	first := t.from(source, 0, values)
	for at := first; at.next != nil; at = at.next {
		edges = append(edges, at.edge)
	}
	return edges, first.cost
}

func (t *Tracer) from(vertex int64, taken int, values []float64) *onward {
	in, key := t.in, place{vertex, taken, fmt.Sprint(values)}
	if in.Balance[vertex] < 0 && taken == len(t.wanted) {
		return &onward{}
	}
	if known := t.best[key]; known != nil {
		return known
	}
	best := &onward{cost: math.Inf(1)}
	t.best[key] = best
	for _, member := range t.out.Of(int(vertex)) {
		edge := int64(member)
		after, cost, count := values, in.Sense()*in.Cost[edge], taken
		if label := t.labels[edge]; label != Unlabelled {
			if count++; taken == len(t.wanted) || label != t.wanted[taken] {
				continue
			}
		}
		if in.Rules != nil {
			faults := &Report{}
			after = slices.Clone(values)
			if cost += take(in.Rules, edge, after, 0, faults); len(faults.Violations) > 0 {
				continue
			}
		}
		if next := t.from(in.Head[edge], count, after); cost+next.cost < best.cost {
			*best = onward{cost + next.cost, edge, next}
		}
	}
	return best
}
