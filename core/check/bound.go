package check

import (
	"errors"
	"math"
	"slices"

	"scfsolver/core/graph"
)

// Certificate holds multipliers that prove a bound. They are for the instance as a minimisation:
// positive on lower bounds and negative on upper ones.
type Certificate struct {
	Sets, Edges []float64
	// Vertices prices the balances. Only those of sources matter.
	Vertices []float64
}

// A cycle may seem to gain these shares of the largest multipliers, and of its costs, by rounding.
const multiplierNoise, costNoise = 1e-10, 1e-14

// Bound returns the Lagrangian bound of a certificate, in the instance's own sense: the value of
// the multipliers, plus the cost of serving every sink by its shortest path under them.
func Bound(in *graph.Instance, c *Certificate) (float64, error) {
	bound, _, err := lagrangian(in, c)
	return bound, err
}

// Potentials completes a certificate by a dual for each balance, under which no edge has a negative reduced cost.
func Potentials(in *graph.Instance, c *Certificate) ([]float64, error) {
	_, potentials, err := lagrangian(in, c)
	if err == nil && potentials == nil && len(in.Balance) > 0 {
		err = errors.New("the duals leave a cycle of negative reduced cost")
	}
	return potentials, err
}

func lagrangian(in *graph.Instance, c *Certificate) (float64, []float64, error) {
	if len(c.Sets) != in.Sets.Count() || len(c.Edges) != len(in.Tail) || len(c.Vertices) != len(in.Balance) {
		return 0, nil, errors.New("the certificate belongs to another instance")
	}
	bound, largest := 0.0, 0.0
	length, noise := make([]float64, len(in.Tail)), make([]float64, len(in.Tail))
	for e, dual := range c.Edges {
		length[e], noise[e] = in.Sense()*in.Cost[e]-dual, math.Abs(dual)
		bound += pressure(dual, in.Lower[e], in.Upper(e))
	}
	for set, dual := range c.Sets {
		penalty := in.Sets.Penalty[set]
		dual = min(max(dual, -penalty), penalty)
		bound += pressure(dual, in.Sets.Lower[set], in.Sets.Upper[set])
		edges, weights := in.Sets.Entries(set)
		for k, edge := range edges {
			length[edge] -= dual * weights[k]
			noise[edge] += math.Abs(dual * weights[k])
		}
	}
	for _, size := range noise {
		largest = max(largest, size)
	}
	for e := range noise {
		noise[e] = costNoise*math.Abs(in.Cost[e]) + multiplierNoise*largest
	}
	out := graph.GroupBy(len(in.Balance), len(in.Tail), func(e int) int { return int(in.Tail[e]) })
	distance := slices.Repeat([]float64{math.Inf(1)}, len(in.Balance))
	for v, balance := range in.Balance {
		if balance > 0 {
			distance[v] = -c.Vertices[v]
			bound += balance * c.Vertices[v]
		}
	}
	anywhere := make([]float64, len(in.Balance)) // the distances from all vertices
	if !bellmanFord(in, out, length, noise, anywhere) || !bellmanFord(in, out, length, noise, distance) {
		return -in.Sense() * math.Inf(1), nil, nil
	}
	for v, balance := range in.Balance {
		if balance < 0 {
			bound -= balance * distance[v]
		}
	}
	if math.IsNaN(bound) {
		return 0, nil, errors.New("the certificate holds values that are not numbers")
	}
	lift := 0.0 // puts the vertices that no source reaches behind all others
	for v, own := range distance {
		if !math.IsInf(own, 1) {
			lift = max(lift, own-anywhere[v])
		}
	}
	for v, own := range distance {
		distance[v] = -min(own, anywhere[v]+lift)
	}
	return in.Sense() * bound, distance, nil
}

func pressure(dual, lower, upper float64) float64 {
	switch {
	case dual == 0:
		return 0
	case dual > 0:
		return dual * lower
	}
	return dual * upper
}

// bellmanFord lowers the distances until no edge improves one, and returns false if a negative
// cycle keeps that from ending.
func bellmanFord(in *graph.Instance, out graph.Adjacency, length, noise, distance []float64) bool {
	active, waiting := downstream(in, out), slices.Repeat([]bool{true}, len(distance))
	for pass := 0; len(active) > 0; pass++ {
		if pass > len(distance) {
			return false
		}
		var next []int64
		for _, v := range active {
			waiting[v] = false
			for _, e := range out.Of(int(v)) {
				if head := in.Head[e]; distance[v]+length[e] < distance[head]-noise[e] {
					if distance[head] = distance[v] + length[e]; !waiting[head] {
						waiting[head], next = true, append(next, head)
					}
				}
			}
		}
		active = next
	}
	return true
}

// downstream orders the vertices so that only edges on cycles lead backwards. One pass in that
// order settles a chain, however it is numbered.
func downstream(in *graph.Instance, out graph.Adjacency) (order []int64) {
	cursor, seen := slices.Clone(out.First), make([]bool, len(in.Balance))
	var stack []int64
	for root := range seen {
		if !seen[root] {
			seen[root], stack = true, append(stack, int64(root))
		}
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			if cursor[v] == out.First[v+1] {
				order, stack = append(order, v), stack[:len(stack)-1]
				continue
			}
			head := in.Head[out.Members[cursor[v]]]
			if cursor[v]++; !seen[head] {
				seen[head], stack = true, append(stack, head)
			}
		}
	}
	slices.Reverse(order)
	return order
}
