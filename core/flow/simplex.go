// Package flow solves plain min-cost flow by the primal network simplex method. It serves networks
// that have no set constraints, where column generation would only rediscover it slowly.
package flow

import (
	"context"
	"math"
)

// Arc carries from Lower to Upper at a cost. Upper may be infinite.
type Arc struct {
	Tail, Head         int32
	Cost, Lower, Upper float64
}

// simplex holds a spanning tree that is strongly feasible: every vertex can send flow to the root.
// That rules out cycling. The root is an extra vertex, with artificial arcs to or from some others.
type simplex struct {
	tail, head       []int32
	cost, room, flow []float64
	// state is +1 for an arc at its lower bound, -1 at its upper bound, and 0 in the tree.
	state []float64

	potential                        []float64
	parent, link, depth              []int32
	firstChild, nextTwin, beforeTwin []int32
	stack                            []int32
}

const nobody = -1

// These shares of the largest flow, and of the cost of an artificial arc, are rounding error.
const flowNoise, costNoise = 1e-12, 1e-14

// Circulate returns a cheapest flow that balances at every vertex, and potentials under which
// cost + potential[tail] - potential[head] is the arcs' reduced cost. It returns nil if it finds
// that there is no optimum. Callers must check the answer: it is subject to rounding. It starts
// best if vertex 1 lies far downstream.
func Circulate(ctx context.Context, vertices int, arcs []Arc) (flows, potentials []float64, err error) {
	s, noise := newSimplex(vertices, arcs)
	block := max(int(math.Sqrt(float64(len(arcs)))), 10)
	for pivots, next := 0, 0; ; pivots++ {
		if pivots%256 == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		entering, best := nobody, -noise
		for seen := 0; seen < len(arcs) && (entering == nobody || seen%block != 0); seen++ {
			if gain := s.state[next] * (s.cost[next] + s.potential[s.tail[next]] - s.potential[s.head[next]]); gain < best {
				entering, best = next, gain
			}
			if next++; next == len(arcs) {
				next = 0
			}
		}
		if entering == nobody {
			break
		}
		if !s.pivot(int32(entering)) {
			return nil, nil, nil
		}
	}
	largest := 0.0
	for a, arc := range arcs {
		s.flow[a] += arc.Lower
		largest = max(largest, s.flow[a])
	}
	for _, artificial := range s.flow[len(arcs):] {
		if artificial > flowNoise*largest {
			return nil, nil, nil
		}
	}
	return s.flow[:len(arcs)], s.potential[:vertices], nil
}

// newSimplex also returns the reduced cost that counts as rounding error.
func newSimplex(vertices int, arcs []Arc) (*simplex, float64) {
	s, excess, dearest := &simplex{}, make([]float64, vertices), 0.0
	for _, arc := range arcs {
		s.add(arc.Tail, arc.Head, arc.Cost, arc.Upper-arc.Lower, 0, min(math.Ceil(arc.Upper-arc.Lower), 1))
		excess[arc.Tail] -= arc.Lower
		excess[arc.Head] += arc.Lower
		dearest = max(dearest, math.Abs(arc.Cost))
	}
	// Dearer than any path, so an artificial arc keeps flow only if no real flow exists.
	artificial := math.Exp2(math.Ceil(math.Log2(max(dearest, math.SmallestNonzeroFloat32) * float64(vertices+1))))
	for _, list := range []*[]int32{&s.parent, &s.link, &s.depth, &s.firstChild, &s.nextTwin, &s.beforeTwin} {
		for range vertices + 1 {
			*list = append(*list, nobody)
		}
	}
	s.potential, s.depth[vertices] = make([]float64, vertices+1), 0
	s.plantTree(excess, artificial)
	return s, costNoise * artificial
}

func (s *simplex) add(tail, head int32, cost, room, flow, state float64) int32 {
	s.tail, s.head, s.cost = append(s.tail, tail), append(s.head, head), append(s.cost, cost)
	s.room, s.flow, s.state = append(s.room, room), append(s.flow, flow), append(s.state, state)
	return int32(len(s.tail) - 1)
}

// pivot sends flow round the cycle that an arc closes, and returns false if nothing limits it.
func (s *simplex) pivot(entering int32) bool {
	from, to := s.tail[entering], s.head[entering]
	if s.state[entering] < 0 {
		from, to = to, from
	}
	apex := s.apex(from, to)
	// The flow runs down from the apex to `from`, and up from `to`. Of the arcs that block it, the
	// last on that way leaves, which keeps the tree strongly feasible.
	amount, cut, inside, outside := s.room[entering], int32(nobody), from, to
	for v := from; v != apex; v = s.parent[v] {
		if slack := s.slack(v, false); slack < amount {
			amount, cut = slack, v
		}
	}
	for v := to; v != apex; v = s.parent[v] {
		if slack := s.slack(v, true); slack <= amount {
			amount, cut, inside, outside = slack, v, to, from
		}
	}
	if math.IsInf(amount, 1) {
		return false
	}
	s.flow[entering] += s.state[entering] * amount
	s.send(from, apex, -amount)
	s.send(to, apex, amount)
	if cut == nobody {
		s.state[entering] = -s.state[entering]
		return true
	}
	leaving := s.link[cut]
	if s.state[leaving] = 1; s.flow[leaving] > s.room[leaving]/2 {
		s.state[leaving] = -1
	}
	if s.state[entering], s.flow[leaving] = 0, 0; s.state[leaving] < 0 {
		s.flow[leaving] = s.room[leaving]
	}
	for v, parent, link := inside, outside, entering; parent != cut; {
		above, aboveLink := s.parent[v], s.link[v]
		s.detach(v)
		s.attach(v, parent, link)
		v, parent, link = above, v, aboveLink
	}
	s.refresh(inside)
	return true
}

func (s *simplex) apex(a, b int32) int32 {
	for a != b {
		if s.depth[a] > s.depth[b] {
			a = s.parent[a]
		} else {
			b = s.parent[b]
		}
	}
	return a
}

// slack is how much more can pass between a vertex and its parent, upwards or downwards.
func (s *simplex) slack(v int32, upwards bool) float64 {
	a := s.link[v]
	if (s.tail[a] == v) == upwards {
		return max(s.room[a]-s.flow[a], 0)
	}
	return max(s.flow[a], 0)
}

// send moves an amount up the tree.
func (s *simplex) send(v, apex int32, amount float64) {
	for ; v != apex && amount != 0; v = s.parent[v] {
		if a := s.link[v]; s.tail[a] == v {
			s.flow[a] += amount
		} else {
			s.flow[a] -= amount
		}
	}
}

func (s *simplex) detach(v int32) {
	before, next := s.beforeTwin[v], s.nextTwin[v]
	if before == nobody {
		s.firstChild[s.parent[v]] = next
	} else {
		s.nextTwin[before] = next
	}
	if next != nobody {
		s.beforeTwin[next] = before
	}
}

func (s *simplex) attach(v, parent, link int32) {
	next := s.firstChild[parent]
	s.parent[v], s.link[v], s.beforeTwin[v], s.nextTwin[v], s.firstChild[parent] = parent, link, nobody, next, v
	if next != nobody {
		s.beforeTwin[next] = v
	}
}

// refresh derives the depths and potentials of a subtree from its parent's.
func (s *simplex) refresh(top int32) {
	for s.stack = append(s.stack[:0], top); len(s.stack) > 0; {
		v := s.stack[len(s.stack)-1]
		parent, cost := s.parent[v], s.cost[s.link[v]]
		if s.tail[s.link[v]] == v {
			cost = -cost
		}
		s.stack, s.depth[v], s.potential[v] = s.stack[:len(s.stack)-1], s.depth[parent]+1, s.potential[parent]+cost
		for child := s.firstChild[v]; child != nobody; child = s.nextTwin[child] {
			s.stack = append(s.stack, child)
		}
	}
}
