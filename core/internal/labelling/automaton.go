package labelling

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/rules"
)

// automaton stores the states of a graph. A vertex has a node for each kind of future that a path can have
// there, and each arc has a table from the nodes of its tail to those of its head.
//
// Where the states are too many, it forgets some counts of which less is better. It then allows too much,
// and its cheapest ways are bounds for labels that carry the whole state.
type automaton struct {
	// out lists the arcs by their tails. Here the source follows the graph's vertices, and the sink follows that.
	out  graph.Adjacency
	head []uint32
	// nodes counts those of each vertex. Node 0 is that of the paths that cannot end.
	nodes []int
	next  [][]uint16
	// charges has the rules' cost for each entry of a table, or is nil for an arc without any.
	charges [][]float64
	// twin is a later vertex with the same tables into the same heads, or else the vertex itself.
	twin       []uint32
	forgets    bool
	allowances []allowance
}

// mostTransitions bounds the pairs of an arc and a state at its tail, before states are merged.
var mostTransitions = threshold.Of(24_000_000, 1000)

const (
	// Once one count is remembered, others are only up to a furtherShare of that: tolls stand in for them at less work.
	furtherShare = 8
	// mostStates bounds the different states of a graph.
	mostStates = 1 << 17
	// largestCount is the highest limit of a resource that may be forgotten. For finer ones, tables give better bounds.
	largestCount = 100
)

// newAutomaton remembers the counts that fit, in the order of their declaration. It is nil if even the other
// resources do not.
func newAutomaton(ctx context.Context, g *Graph) *automaton {
	a := &automaton{head: make([]uint32, len(g.arcs))}
	a.out = graph.GroupBy(g.vertices+2, len(g.arcs), func(k int) int { return int(min(g.arcs[k].tail, uint32(g.vertices))) })
	for k, own := range g.arcs {
		a.head[k] = min(own.head, uint32(g.vertices+1))
	}
	var counts []int
	for resource, declared := range g.set.Resources {
		if g.set.Forgettable(resource) && declared.Limit <= largestCount {
			counts = append(counts, resource)
		}
	}
	most := mostTransitions
	c := explore(ctx, g, a, counts, most)
	if c == nil {
		return nil
	}
	for _, resource := range counts {
		if c.lost>>resource&1 == 0 {
			continue
		}
		own, isKept := g.allowanceOf(resource)
		var larger *census
		if c.transitions*int(own.most+1)/2 <= most { // a count multiplies the states by half of its values, as a rule
			larger = explore(ctx, g, a, slices.DeleteFunc(slices.Clone(c.forgotten), func(r int) bool { return r == resource }), most)
		}
		if larger != nil {
			c, most = larger, mostTransitions/furtherShare
		} else if isKept {
			a.allowances = append(a.allowances, own)
		}
	}
	a.forgets = c.lost != 0
	c.merge(a)
	return a
}

// census finds the states of a graph.
type census struct {
	*Graph
	forgotten []int
	// lost marks the forgotten resources that were ever above 0.
	lost uint32
	// transitions counts the pairs of an arc and a state at its tail.
	transitions int
	states      []rules.State
	numbers     map[rules.State]int32
	// after is by sequence and state, and at lists the states of each vertex.
	after   [][]step
	at      [][]int32
	machine rules.Machine
}

// step leads to the state number to-1. It is 0 while unknown, and -1 if forbidden.
type step struct {
	to   int32
	cost float64
}

func (c *census) number(state rules.State) int32 {
	for _, resource := range c.forgotten {
		if c.set.Value(&state, resource) > 0 {
			state, c.lost = c.set.Forget(state, resource), c.lost|1<<resource
		}
	}
	number, known := c.numbers[state]
	if !known {
		number, c.states = int32(len(c.states)), append(c.states, state)
		c.numbers[state] = number
	}
	return number
}

// steps returns those of an arc, which are known for the states at its tail.
func (c *census) steps(arc int32, from []int32) []step {
	sequence := c.arcs[arc].sequence
	steps := c.after[sequence]
	steps = append(steps, make([]step, len(c.states)-len(steps))...)
	for _, s := range from {
		if steps[s].to == 0 {
			state, cost := c.machine.Follow(c.set, &c.sequences[sequence], c.states[s])
			if steps[s].to = -1; cost < math.MaxFloat64 {
				steps[s] = step{c.number(state) + 1, cost}
			}
		}
	}
	c.after[sequence] = steps
	return steps
}

// explore returns nil if the states do not fit, or ctx ends.
func explore(ctx context.Context, g *Graph, a *automaton, forgotten []int, most int) *census {
	c := &census{Graph: g, forgotten: forgotten, numbers: map[rules.State]int32{}, after: make([][]step, len(g.sequences))}
	source := uint32(c.vertices)
	in := graph.GroupBy(c.vertices+2, len(c.arcs), func(k int) int { return int(a.head[k]) })
	c.at = make([][]int32, c.vertices+2)
	c.at[source] = []int32{c.number(rules.State{})}
	seenAt, cells := make([]int32, mostStates+math.MaxUint16+1), 0
	for v := range c.at {
		for _, arc := range in.Of(v) {
			from := c.at[min(c.arcs[arc].tail, source)]
			cells += len(c.states) - len(c.after[c.arcs[arc].sequence])
			if c.transitions += len(from); max(c.transitions, cells) > most || len(c.states) > mostStates {
				return nil
			}
			steps := c.steps(arc, from)
			for _, s := range from {
				if to := steps[s].to; to > 0 && seenAt[to] != int32(v+1) {
					seenAt[to], c.at[v] = int32(v+1), append(c.at[v], to-1)
				}
			}
		}
		if slices.Sort(c.at[v]); len(c.at[v]) >= math.MaxUint16 || ctx.Err() != nil {
			return nil
		}
	}
	return c
}

// backward lists the vertices that have arcs, each after all that it leads to.
func (a *automaton) backward(yield func(uint32) bool) {
	source := uint32(len(a.nodes) - 2)
	for k := uint32(1); k <= source; k++ {
		if !yield(source - k) {
			return
		}
	}
	yield(source)
}

// merge gives the states of a vertex one node if they have the same ways on. Equal tables are stored once.
func (c *census) merge(a *automaton) {
	sink := c.vertices + 1
	a.nodes, a.twin = make([]int, sink+1), make([]uint32, sink+1)
	a.next, a.charges = make([][]uint16, len(c.arcs)), make([][]float64, len(c.arcs))
	nodeOf := make([][]uint16, sink+1)
	a.nodes[sink], nodeOf[sink] = 2, slices.Repeat([]uint16{1}, len(c.at[sink]))
	tables, twins := map[string][]uint16{}, map[string]uint32{}
	byState, costly := make([]uint16, len(c.states)+2), c.set.LargestCost > 0
	var targets []uint16
	var key, signature []byte
	for v := range a.backward {
		from, arcs := c.at[v], a.out.Of(int(v))
		targets = resize(targets, len(from)*len(arcs))
		for k, arc := range arcs {
			for i, s := range c.at[a.head[arc]] {
				byState[s+2] = nodeOf[a.head[arc]][i]
			}
			steps := c.after[c.arcs[arc].sequence]
			for i, s := range from {
				targets[i*len(arcs)+k] = byState[steps[s].to+1]
			}
		}
		futures, examples := map[string]uint16{}, []int{0}
		nodeOf[v] = make([]uint16, len(from))
		for i, s := range from {
			row := targets[i*len(arcs):][:len(arcs)]
			if !slices.ContainsFunc(row, func(node uint16) bool { return node != 0 }) {
				continue
			}
			key = appendNodes(key[:0], row)
			for k := 0; costly && k < len(arcs); k++ {
				key = binary.LittleEndian.AppendUint64(key, math.Float64bits(c.after[c.arcs[arcs[k]].sequence][s].cost))
			}
			if nodeOf[v][i] = futures[string(key)]; nodeOf[v][i] == 0 {
				nodeOf[v][i], examples = uint16(len(examples)), append(examples, i)
				futures[string(key)] = nodeOf[v][i]
			}
		}
		a.nodes[v], signature = len(examples), signature[:0]
		for k, arc := range arcs {
			table := make([]uint16, len(examples))
			if costly {
				a.charges[arc] = make([]float64, len(examples))
			}
			for node := 1; node < len(examples); node++ {
				if table[node] = targets[examples[node]*len(arcs)+k]; costly {
					a.charges[arc][node] = c.after[c.arcs[arc].sequence][from[examples[node]]].cost
				}
			}
			if key = appendNodes(key[:0], table); tables[string(key)] == nil {
				tables[string(key)] = table
			}
			a.next[arc], signature = tables[string(key)], append(binary.LittleEndian.AppendUint32(signature, a.head[arc]), key...)
		}
		signature = binary.LittleEndian.AppendUint32(signature, uint32(len(arcs)))
		if _, known := twins[string(signature)]; !known || costly {
			twins[string(signature)] = v
		}
		a.twin[v] = twins[string(signature)]
	}
}

func appendNodes(key []byte, nodes []uint16) []byte {
	for _, node := range nodes {
		key = binary.LittleEndian.AppendUint16(key, node)
	}
	return key
}
