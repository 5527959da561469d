package generate

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// Stepper is any rule on paths. A state is a row of whole numbers, and a batch is such rows end to end.
type Stepper interface {
	// Start returns the state in which paths leave a source.
	Start() []int64
	// Step takes each state along its edge. An infinite cost forbids that.
	Step(ctx context.Context, edges, states []int64) (next []int64, costs []float64, err error)
	// Names lists what a state is made of, and Values gives those parts of one.
	Names() []string
	Values(state []int64) []int64
}

// declared steps by compiled rules. Its rows are the words of a rules.State that are in use.
type declared struct {
	set     *rules.Set
	moves   []int32
	machine rules.Machine
}

func packed(row []int64) (state rules.State) {
	for word, value := range row {
		state[word] = uint64(value)
	}
	return state
}

func (d *declared) Start() []int64 { return make([]int64, d.set.Words()) }

// Step works in place.
func (d *declared) Step(ctx context.Context, edges, states []int64) ([]int64, []float64, error) {
	costs, width := make([]float64, len(edges)), len(d.Start())
	for k, edge := range edges {
		if k%batchStates == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		row := states[k*width:][:width]
		to, cost := d.machine.Take(d.set, &d.set.Moves[d.moves[edge]], packed(row))
		for word := range row {
			row[word] = int64(to[word])
		}
		costs[k] = cost
	}
	return states, costs, nil
}

func (d *declared) Names() (names []string) {
	for _, resource := range d.set.Resources {
		names = append(names, resource.Name)
	}
	return names
}

func (d *declared) Values(state []int64) (values []int64) {
	for resource := range d.set.Resources {
		values = append(values, int64(d.set.Value(new(packed(state)), resource)))
	}
	return values
}

// batchStates is the number of states from which a batch is worth a call of the stepper.
const batchStates = 1 << 17

// stepping is the part of a builder that asks a Stepper.
type stepping struct {
	Stepper
	// level is by node. Those of one level do not depend on each other, and so share a batch.
	level []int
	// The rest of the current batch.
	next      []int64
	nextCosts []float64
	// costs has those of the targets that are not none. An arc's begin at its place in arcCosts.
	costs     []float64
	arcCosts  []int
	mostEdges int
}

// step takes states along the arcs into the first of some nodes, whose states begin at first.
func (b *builder) step(ctx context.Context, nodes []int32, first int) error {
	s, node := b.stepping, nodes[0]
	if len(s.nextCosts) == 0 {
		if err := b.askStepper(ctx, nodes); err != nil {
			return err
		}
	}
	for _, a := range b.in.Of(int(node)) {
		s.arcCosts[a] = len(s.costs)
		targets := b.addTargets(a)
		for k := range targets {
			if targets[k] = none; !math.IsInf(s.nextCosts[k], 1) {
				targets[k], s.costs = b.place(node, s.next[k*b.width:][:b.width], first), append(s.costs, s.nextCosts[k])
			}
		}
		s.next, s.nextCosts = s.next[len(targets)*b.width:], s.nextCosts[len(targets):]
	}
	if len(s.costs) > s.mostEdges {
		return b.tooManyEdges()
	}
	return nil
}

func (b *builder) tooManyEdges() error {
	return b.explosion("the state graph has more than %d edges", b.stepping.mostEdges)
}

// askStepper gets the batch that leads into the first few of some nodes.
func (b *builder) askStepper(ctx context.Context, nodes []int32) (err error) {
	s := b.stepping
	var edges, states []int64
	for _, node := range nodes {
		if s.level[node] != s.level[nodes[0]] || len(edges) >= batchStates {
			break
		}
		for _, a := range b.in.Of(int(node)) {
			count := b.nodeStates[b.arcs[a].from].count
			if len(s.costs)+len(edges)+count > s.mostEdges+batchStates {
				return b.tooManyEdges()
			}
			for range count {
				edges = append(edges, int64(a))
			}
			states = append(states, b.statesOf(b.arcs[a].from)...)
		}
	}
	s.next, s.nextCosts, err = s.Step(ctx, edges, states)
	if err == nil && (len(s.next) != len(states) || len(s.nextCosts) != len(edges)) {
		return graph.Invalid("%d states were to be extended, and %d came back", len(edges), len(s.nextCosts))
	}
	return err
}

// place returns that of a state among a node's, and adds it if it is new. An end has only one.
func (b *builder) place(node int32, state []int64, first int) int32 {
	if b.isEnd[node] && len(b.states) > first*b.width {
		return 0
	}
	own := b.states[first*b.width:]
	fresh := int32(len(own) / b.width)
	place := b.table.intern(hashOf(0, state...), fresh, func(known int32) bool { return slices.Equal(state, own[int(known)*b.width:][:b.width]) })
	if place == fresh {
		b.states = append(b.states, state...)
	}
	return place
}
