package generate

import (
	"context"
	"fmt"
	"slices"

	"scfsolver/core/internal/memory"
)

// none stands for a state or vertex that does not exist.
const none = -1

// span is a range in one of the builder's arrays.
type span struct{ from, count int }

// builder makes one subgraph at a time, and reuses its arrays for the next.
type builder struct {
	*rules
	// maxBytes caps the builder's own arrays.
	maxBytes int64
	table    table

	states     []state
	nodeStates []span
	// targets has, per arc and state of its tail, the place of the next state among the head's.
	targets    []int32
	arcTargets []int

	merger
}

// expand finds every state that paths from the given starts can reach.
func (b *builder) expand(ctx context.Context, starts []int32) error {
	b.states, b.targets = b.states[:0], b.targets[:0]
	b.nodeStates = append(b.nodeStates[:0], make([]span, len(b.labels))...)
	b.arcTargets = slices.Grow(b.arcTargets[:0], len(b.arcs))[:len(b.arcs)]
	for _, start := range starts {
		b.nodeStates[start] = span{len(b.states), 1}
		b.states = append(b.states, b.full)
	}
	for _, node := range b.order {
		arriving, most := 0, 0
		for _, a := range b.in.Of(int(node)) {
			count := b.nodeStates[b.arcs[a].from].count
			arriving, most = arriving+count, max(most, count)
		}
		if arriving == 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if b.exceeds(arriving) {
			return b.explosion()
		}
		b.table.reset(2 * most)
		first := len(b.states)
		for _, a := range b.in.Of(int(node)) {
			b.extend(a, first)
		}
		b.nodeStates[node] = span{first, len(b.states) - first}
	}
	return nil
}

// extend takes every state of an arc's tail along it. The head's states begin at first.
func (b *builder) extend(a int32, first int) {
	tail, m, spare := b.nodeStates[b.arcs[a].from], b.moves[a], b.spare
	b.arcTargets[a] = len(b.targets)
	b.targets = slices.Grow(b.targets, tail.count)[:len(b.targets)+tail.count]
	targets, refill := b.targets[b.arcTargets[a]:], b.full&m.reset
	for k, s := range b.states[tail.from : tail.from+tail.count] {
		s = s&^m.reset | refill
		if !m.possible || ((s|spare)-m.required)&spare != spare {
			targets[k] = none
		} else if place, found := b.table.find(s - m.use); found {
			targets[k] = place.value
		} else {
			targets[k] = b.admit(b.arcs[a].to, s-m.use, first)
		}
	}
}

// admit returns the place of a state that is new at a node.
func (b *builder) admit(node int32, s state, first int) int32 {
	reduced, alive := b.reduce(node, s)
	index := int32(none)
	if alive {
		if place, found := b.table.find(reduced); found && place.value != none {
			index = place.value
		} else {
			index = int32(len(b.states) - first)
			b.states = append(b.states, reduced)
			b.table.put(reduced, index)
		}
	}
	if s != reduced || !alive {
		b.table.put(s, index)
	}
	return index
}

// Working memory per state and per edge of a subgraph under construction, with room for growth.
const (
	stateBytes = 48
	edgeBytes  = 20
	maxEdges   = 1<<31 - 1
)

func (b *builder) exceeds(arriving int) bool {
	states, edges := int64(len(b.states)+arriving), int64(len(b.targets)+arriving)
	return edges > maxEdges || states*stateBytes+edges*edgeBytes > b.maxBytes
}

// explosion blames the resource that takes the most values at the node with the most states.
func (b *builder) explosion() error {
	crowded := slices.MaxFunc(b.nodeStates, func(x, y span) int { return x.count - y.count })
	advice, most := "", 0
	for resource, declared := range b.family.Resources {
		values := map[int32]bool{}
		for _, s := range b.states[crowded.from : crowded.from+crowded.count] {
			values[b.left(s, resource)] = true
		}
		if len(values) > most {
			most = len(values)
			advice = fmt.Sprintf("; %s takes %d values at one item: coarsen it or lower its limit", declared.Name, most)
		}
	}
	return fmt.Errorf("%w: the states of %s need more than the %.1f GB that are free to build them%s",
		memory.ErrExhausted, b.family.Name, float64(b.maxBytes)/1e9, advice)
}
