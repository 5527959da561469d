// Package sample makes small instances for tests, and solves them by brute force. It shares no code
// with the solver.
package sample

import (
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/graph"
)

// Instances yields the instances of the first seeds, with names for a test's messages.
func Instances(count int) iter.Seq2[string, *graph.Instance] {
	return func(yield func(string, *graph.Instance) bool) {
		for seed := range uint64(count) {
			if !yield(fmt.Sprint("seed ", seed), Instance(seed)) {
				return
			}
		}
	}
}

// Instance returns an integer instance of about ten edges, with a bounded optimum or no solution.
// The seeds go round decision, acyclic and cyclic graphs. There are several sources and sinks, loops,
// dead edges and lower bounds, and sets that are soft, empty, of one edge or equal to another.
func Instance(seed uint64) *graph.Instance {
	b := builder{Instance: Empty(2), random: rand.New(rand.NewPCG(seed, 0))}
	b.Maximize = b.chance(4)
	if shape := graph.Shape(seed % 3); shape == graph.Parallel {
		b.addDecisions()
	} else {
		b.addGraph(shape == graph.Cyclic)
	}
	for range 2 + b.random.IntN(5) {
		b.addSet()
	}
	return b.Instance
}

// Empty returns an instance with some vertices, and no edges or sets.
func Empty(vertices int) *graph.Instance {
	return &graph.Instance{Balance: make([]float64, vertices), Sets: graph.Sets{Start: []int64{0}}}
}

// AddEdge appends an integer edge, and returns its number.
func AddEdge(in *graph.Instance, tail, head int, cost, capacity float64) int64 {
	in.Tail, in.Head, in.Cost = append(in.Tail, int64(tail)), append(in.Head, int64(head)), append(in.Cost, cost)
	in.Lower, in.Capacity, in.Domain = append(in.Lower, 0), append(in.Capacity, capacity), append(in.Domain, graph.Integer)
	return int64(len(in.Tail) - 1)
}

// AddSet appends a hard set of unit weights.
func AddSet(in *graph.Instance, lower, upper float64, edges ...int64) {
	s := &in.Sets
	s.Edge, s.Weight = append(s.Edge, edges...), append(s.Weight, slices.Repeat([]float64{1}, len(edges))...)
	s.Start = append(s.Start, int64(len(s.Edge)))
	s.Lower, s.Upper, s.Penalty = append(s.Lower, lower), append(s.Upper, upper), append(s.Penalty, math.Inf(1))
}

// builder draws the bounds around a planted flow, so that most instances have a solution.
type builder struct {
	*graph.Instance
	random  *rand.Rand
	planted []float64
}

func (b *builder) chance(oneIn int) bool { return b.random.IntN(oneIn) == 0 }

func (b *builder) upTo(most int) float64 { return float64(b.random.IntN(most + 1)) }

func (b *builder) plant(tail, head int, flow, capacity float64) int64 {
	b.planted = append(b.planted, flow)
	b.Balance[tail] += flow
	b.Balance[head] -= flow
	edge := AddEdge(b.Instance, tail, head, b.upTo(12)-3, capacity)
	if b.chance(8) {
		b.Lower[edge] = flow
	}
	if capacity == 1 && b.chance(2) {
		b.Domain[edge], b.Capacity[edge] = graph.Binary, math.Inf(1)
	}
	return edge
}

func (b *builder) addDecisions() {
	for range 5 + b.random.IntN(4) {
		b.plant(0, 1, b.upTo(1), 1+b.upTo(3)*b.upTo(1))
	}
	b.addSpare(0, 1)
}

// addSpare adds a free edge that carries what the others leave.
func (b *builder) addSpare(source, sink int) {
	edge := b.plant(source, sink, 1+b.upTo(1), math.Inf(1))
	b.Cost[edge], b.Lower[edge] = 0, 0
}

func (b *builder) addGraph(cyclic bool) {
	vertices, oneWay := 4+b.random.IntN(3), b.chance(2)
	b.Balance = make([]float64, vertices)
	for range 1 + b.random.IntN(2) {
		from, to := 0, vertices-1
		if !oneWay {
			from, to = b.random.IntN(2), vertices-1-b.random.IntN(2)
		}
		for from < to {
			next := from + 1 + b.random.IntN(min(to-from, 2))
			b.plant(from, next, 1, 1+b.upTo(1))
			from = next
		}
	}
	for range 3 + b.random.IntN(3) {
		tail, head, capacity := b.random.IntN(vertices), b.random.IntN(vertices), 1+b.upTo(1)
		if cyclic {
			b.plant(tail, head, 0, capacity)
		} else if tail != head {
			b.plant(min(tail, head), max(tail, head), 0, capacity/b.upTo(1))
		}
	}
	if oneWay && !cyclic {
		b.addSpare(0, vertices-1)
	}
}

func (b *builder) addSet() {
	s := &b.Sets
	var edges []int64
	var weights []float64
	if s.Count() > 0 && b.chance(8) {
		edges, weights = s.Entries(s.Count() - 1)
	} else {
		for _, edge := range b.random.Perm(len(b.Tail) - 1)[:b.random.IntN(min(len(b.Tail), 6))] {
			edges, weights = append(edges, int64(edge)), append(weights, []float64{1, 1, 1, 1, 2, 2, 3, -1}[b.random.IntN(8)])
		}
	}
	activity := 0.0
	for k, edge := range edges {
		activity += weights[k] * b.planted[edge]
	}
	if len(edges) > 0 && b.chance(4) {
		activity += 2*b.upTo(1) - 1
	}
	AddSet(b.Instance, activity, activity, edges...)
	set := s.Count() - 1
	copy(s.Weight[s.Start[set]:], weights)
	switch b.random.IntN(4) {
	case 0:
		s.Lower[set] = math.Inf(-1)
	case 1:
		s.Upper[set] = math.Inf(1)
	case 2:
		s.Upper[set] += b.upTo(1)
	}
	if b.chance(6) {
		s.Penalty[set] = b.upTo(6)
	}
}
