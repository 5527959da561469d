package generate

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
	"scfsolver/core/internal/parallel"
)

// Stepper is any rule on paths. A state is a row of whole numbers, and a batch is such rows end to end.
type Stepper interface {
	// Start returns the state in which paths leave a source.
	Start() []int64
	// Step takes each state along its edge. An infinite cost forbids that.
	Step(ctx context.Context, edges, states []int64) (next []int64, costs []float64, err error)
	// Parts names what a state is made of, and gives the values.
	Parts(state []int64) (names []string, values []int64)
}

// Unfolded is a graph whose paths are exactly the legal paths of another. Its first vertices are
// the other's sources and sinks, in their order.
type Unfolded struct {
	Tail, Head []int64
	// Cost is what the rules add to the cost of the original edge.
	Cost []float64
	// Each vertex and edge is a copy of one of the other graph's.
	VertexOrigin, EdgeOrigin []int64
}

const (
	// unfoldBatch is the number of states from which a batch is worth a call of the stepper.
	unfoldBatch = 1 << 17
	// unfoldedEdgeBytes is about what an edge takes while it is unfolded and then solved.
	unfoldedEdgeBytes = 300
)

// place is a vertex of the original graph, with its states and the links that arrive there.
type place struct {
	states []int64
	links  []link
}

// link is an edge between two states, each numbered within its place.
type link struct {
	edge, from, to int32
	cost           float64
}

type unfolder struct {
	*graph.Instance
	stepper Stepper
	width   int
	threads int
	in      graph.Adjacency
	places  []place
	// room is how many more links there may be, of most.
	room, most int64
}

// Unfold makes a vertex of each state that a path can have at each vertex of a valid instance, and
// merges those with the same future. It reads only balances, tails and heads. No edge may enter a
// source or leave a sink. Beyond mostEdges before merging, the error wraps ErrMemory.
func Unfold(ctx context.Context, in *graph.Instance, stepper Stepper, mostEdges int64, threads int) (*Unfolded, error) {
	u := &unfolder{Instance: in, stepper: stepper, width: len(stepper.Start()), threads: threads, places: make([]place, len(in.Balance))}
	u.most = min(mostEdges, math.MaxInt32, memory.Available()/int64(unfoldedEdgeBytes+32*u.width))
	u.room, u.in = u.most, graph.GroupBy(len(in.Balance), len(in.Head), func(e int) int { return int(in.Head[e]) })
	levels, err := u.levels()
	if err != nil {
		return nil, err
	}
	for level := range len(levels.First) - 1 {
		if err = u.reach(ctx, levels.Of(level)); err != nil {
			return nil, err
		}
	}
	return u.merge(ctx, levels.Members)
}

// levels groups the vertices by their longest way from a vertex that no edge enters.
func (u *unfolder) levels() (graph.Adjacency, error) {
	out := graph.GroupBy(len(u.Balance), len(u.Tail), func(e int) int { return int(u.Tail[e]) })
	order, level := graph.TopologicalOrder(out, func(e int32) int { return int(u.Head[e]) }), make([]int, len(u.Balance)+1)
	for _, v := range order {
		for _, e := range u.in.Of(int(v)) {
			if level[v] = max(level[v], level[u.Tail[e]]+1); u.Balance[v] > 0 || u.Balance[u.Tail[e]] < 0 {
				return out, graph.Invalid("edge %d enters a source or leaves a sink", e)
			}
		}
	}
	if len(order) < len(u.Balance) {
		return out, graph.Invalid("the graph has a cycle")
	}
	return graph.GroupBy(slices.Max(level)+1, len(order), func(v int) int { return level[v] }), nil
}

func (u *unfolder) count(vertex int64) int { return len(u.places[vertex].states) / u.width }

// reach finds the states of vertices that do not depend on each other.
func (u *unfolder) reach(ctx context.Context, vertices []int32) error {
	var edges, states []int64
	var batch []arrivals
	for k, v := range vertices {
		if u.Balance[v] > 0 {
			u.places[v].states = u.stepper.Start()
		}
		own := arrivals{vertex: v, from: len(edges)}
		for _, e := range u.in.Of(int(v)) {
			if int64(len(edges)+u.count(u.Tail[e])) > u.room+unfoldBatch {
				return u.explosion()
			}
			edges = append(edges, slices.Repeat([]int64{int64(e)}, u.count(u.Tail[e]))...)
			states = append(states, u.places[u.Tail[e]].states...)
		}
		own.to = len(edges)
		if batch = append(batch, own); len(edges) >= unfoldBatch || k == len(vertices)-1 && len(edges) > 0 {
			if err := u.step(ctx, batch, edges, states); err != nil {
				return err
			}
			edges, states, batch = nil, nil, nil
		}
	}
	return nil
}

// arrivals is the range of a batch that leads to one vertex.
type arrivals struct {
	vertex   int32
	from, to int
}

func (u *unfolder) step(ctx context.Context, batch []arrivals, edges, states []int64) error {
	next, costs, err := u.stepper.Step(ctx, edges, states)
	if err != nil {
		return err
	}
	if len(next) != len(states) || len(costs) != len(edges) {
		return graph.Invalid("%d states were to be extended, and %d came back", len(edges), len(costs))
	}
	err = parallel.For(ctx, u.threads, len(batch), func(_, i int) error {
		own, isSink := &u.places[batch[i].vertex], u.Balance[batch[i].vertex] < 0
		numbers, key, from := map[string]int32{}, []byte{}, int32(0)
		for k := batch[i].from; k < batch[i].to; k, from = k+1, from+1 {
			if k > 0 && edges[k] != edges[k-1] {
				from = 0
			}
			if math.IsInf(costs[k], 1) {
				continue
			}
			state := next[k*u.width:][:u.width]
			if key = key[:0]; !isSink {
				key = appendKey(key, state...)
			}
			to, known := numbers[string(key)]
			if !known {
				to = int32(len(numbers))
				numbers[string(key)], own.states = to, append(own.states, state...)
			}
			own.links = append(own.links, link{int32(edges[k]), from, to, costs[k]})
		}
		return nil
	})
	for _, own := range batch {
		u.room -= int64(len(u.places[own.vertex].links))
	}
	if err == nil && u.room < 0 {
		return u.explosion()
	}
	return err
}

func appendKey(key []byte, values ...int64) []byte {
	for _, value := range values {
		key = binary.LittleEndian.AppendUint64(key, uint64(value))
	}
	return key
}

// explosion blames the part of the state without which the most crowded vertex would have the
// fewest states, and among equals the one that takes the most values.
func (u *unfolder) explosion() error {
	crowded := slices.MaxFunc(u.places, func(a, b place) int { return len(a.states) - len(b.states) }).states
	names, _ := u.stepper.Parts(u.stepper.Start())
	advice, fewest, most := "", math.MaxInt, 1
	for part, name := range names {
		others, own := map[string]bool{}, map[int64]bool{}
		for state := range slices.Chunk(crowded[:min(len(crowded), 100_000*u.width)], u.width) {
			_, values := u.stepper.Parts(state)
			own[values[part]] = true
			others[string(appendKey(appendKey(nil, values[:part]...), values[part+1:]...))] = true
		}
		if len(own) > 1 && (len(others) < fewest || len(others) == fewest && len(own) > most) {
			fewest, most = len(others), len(own)
			advice = fmt.Sprintf("; %s takes %d values at one item: coarsen it or lower its limit", name, most)
		}
	}
	return fmt.Errorf("%w: the state graph has more than %d edges%s", memory.ErrExhausted, u.most, advice)
}

// merge goes backwards, so that a state's successors are final when it is compared with its peers.
func (u *unfolder) merge(ctx context.Context, order []int32) (*Unfolded, error) {
	result, terminal := &Unfolded{}, map[int32]int64{}
	for v, balance := range u.Balance {
		if balance != 0 {
			terminal[int32(v)], result.VertexOrigin = int64(len(terminal)), append(result.VertexOrigin, int64(v))
		}
	}
	// leaving has, per place, the links whose head leads to a sink. Their `to` is then a vertex.
	leaving := make([][]link, len(u.places))
	var key []byte
	for _, v := range slices.Backward(order) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		links, vertexOf, byFuture := leaving[v], make([]int64, u.count(int64(v))), map[string]int64{}
		byState := graph.GroupBy(len(vertexOf), len(links), func(k int) int { return int(links[k].from) })
		for state := range vertexOf {
			key = key[:0]
			for _, k := range byState.Of(state) {
				key = appendKey(key, int64(links[k].edge), int64(links[k].to), int64(math.Float64bits(links[k].cost)))
			}
			vertex, isTerminal := terminal[v]
			twin, merged := byFuture[string(key)]
			switch {
			case isTerminal:
			case len(key) == 0:
				vertex = none
			case merged:
				vertexOf[state] = twin
				continue
			default:
				vertex, result.VertexOrigin = int64(len(result.VertexOrigin)), append(result.VertexOrigin, int64(v))
			}
			vertexOf[state], byFuture[string(key)] = vertex, vertex
			for _, k := range byState.Of(state) {
				result.Tail, result.Head = append(result.Tail, vertex), append(result.Head, int64(links[k].to))
				result.Cost, result.EdgeOrigin = append(result.Cost, links[k].cost), append(result.EdgeOrigin, int64(links[k].edge))
			}
		}
		for _, l := range u.places[v].links {
			if l.to = int32(vertexOf[l.to]); l.to != none {
				leaving[u.Tail[l.edge]] = append(leaving[u.Tail[l.edge]], l)
			}
		}
		leaving[v], u.places[v] = nil, place{}
	}
	return result, nil
}
