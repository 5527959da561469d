package generate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/internal/memory"
	"scfsolver/core/rules"
)

// none stands for a state or vertex that does not exist.
const none = -1

// span is a range of states.
type span struct{ from, count int }

// builder makes the state graph of one skeleton at a time, and reuses its arrays for the next.
type builder struct {
	*skeleton
	// One of these takes states along arcs. The first is the fast way, and the second can follow any rule.
	counters *counters
	stepping *stepping
	// maxBytes caps the builder's own arrays.
	maxBytes int64
	table    table
	left     [rules.MaxResources]int32

	// states has a row of width words for each.
	states     []int64
	width      int
	nodeStates []span
	// targets has, per arc and state of its tail, the place of the next state among the head's.
	targets    []int32
	arcTargets []int

	merger
}

// unfold finds every state that paths from the given starts can reach, and merges them into vertices.
func (b *builder) unfold(ctx context.Context, starts []int32, initial []int64) error {
	b.states, b.width, b.targets = b.states[:0], len(initial), b.targets[:0]
	b.nodeStates = append(b.nodeStates[:0], make([]span, len(b.tariffs))...)
	b.arcTargets = slices.Grow(b.arcTargets[:0], len(b.arcs))[:len(b.arcs)]
	for k, start := range starts {
		b.nodeStates[start] = span{k, 1}
		b.states = append(b.states, initial...)
	}
	for k, node := range b.order {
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
			return b.explosion("the states of %s need more than the %.1f GB that are free to build them", b.name, float64(b.maxBytes)/1e9)
		}
		b.table.reset(2 * most)
		first := len(b.states) / b.width
		if b.counters != nil {
			b.count(node, first)
		} else if err := b.step(ctx, b.order[k:], first); err != nil {
			return err
		}
		b.nodeStates[node] = span{first, len(b.states)/b.width - first}
	}
	return b.merge(ctx)
}

func (b *builder) statesOf(node int32) []int64 {
	own := b.nodeStates[node]
	return b.states[own.from*b.width:][:own.count*b.width]
}

// addTargets makes room for those of an arc.
func (b *builder) addTargets(a int32) []int32 {
	count := b.nodeStates[b.arcs[a].from].count
	b.arcTargets[a] = len(b.targets)
	b.targets = slices.Grow(b.targets, count)[:len(b.targets)+count]
	return b.targets[b.arcTargets[a]:]
}

// count takes counters along the arcs into a node, whose states begin at first.
func (b *builder) count(node int32, first int) {
	for _, a := range b.in.Of(int(node)) {
		move, targets := b.set.WordMove(b.arcs[a].move, b.counters.reserve[node]), b.addTargets(a)
		for k, from := range b.statesOf(b.arcs[a].from) {
			if to, allowed := move.Take(uint64(from)); !allowed {
				targets[k] = none
			} else if place, found := b.table.find(to); found {
				targets[k] = place.value
			} else {
				targets[k] = b.admit(node, to, first)
			}
		}
	}
}

// admit returns the place of counters that are new at a node.
func (b *builder) admit(node int32, state uint64, first int) int32 {
	rounded, alive := b.counters.round(node, state, &b.left)
	index := int32(none)
	if alive {
		if place, found := b.table.find(rounded); found && place.value != none {
			index = place.value
		} else {
			index = int32(len(b.states) - first)
			b.states = append(b.states, int64(rounded))
			b.table.put(rounded, index)
		}
	}
	if state != rounded || !alive {
		b.table.put(state, index)
	}
	return index
}

// Working memory per state, per further word of it, and per edge under construction, with room for growth.
const (
	stateBytes = 48
	wordBytes  = 16
	edgeBytes  = 20
	maxEdges   = 1<<31 - 1
)

func (b *builder) exceeds(arriving int) bool {
	states, edges := int64(len(b.states)/b.width+arriving), int64(len(b.targets)+arriving)
	return edges > maxEdges || states*int64(stateBytes+wordBytes*(b.width-1))+edges*edgeBytes > b.maxBytes
}

// blamedStates is the size of the sample by which a resource is blamed.
const blamedStates = 100_000

// explosion blames the part of the state without which the most crowded node would have the
// fewest states, and among equals the one that takes the most values.
func (b *builder) explosion(format string, figures ...any) error {
	var describe Stepper = &declared{set: b.set}
	if b.stepping != nil {
		describe = b.stepping.Stepper
	}
	crowded := slices.MaxFunc(b.nodeStates, func(x, y span) int { return x.count - y.count })
	sample := b.states[crowded.from*b.width:][:min(crowded.count, blamedStates)*b.width]
	advice, fewest, most := "", math.MaxInt, 1
	for part, name := range describe.Names() {
		others, own := map[uint64]bool{}, map[int64]bool{}
		for state := range slices.Chunk(sample, b.width) {
			values := describe.Values(state)
			own[values[part]], others[hashOf(hashOf(0, values[:part]...), values[part+1:]...)] = true, true
		}
		if len(own) > 1 && (len(others) < fewest || len(others) == fewest && len(own) > most) {
			fewest, most = len(others), len(own)
			advice = fmt.Sprintf("; %s takes %d values at one item: coarsen it or lower its limit", name, most)
		}
	}
	return fmt.Errorf("%w: %s%s", memory.ErrExhausted, fmt.Sprintf(format, figures...), advice)
}
