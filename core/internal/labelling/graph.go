package labelling

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// Graph is a subgraph with rules, prepared for labelling. It is safe for concurrent use.
//
// Its vertices are those of the subgraph where ways both meet and part, numbered in the order of the
// clock. Its arcs are the ways between them: first the starts, then the inner arcs, then the ends.
type Graph struct {
	set      *rules.Set
	vertices int
	// size is the number of the subgraph's edges.
	size      int
	arcs      []arc
	sequences []rules.Sequence
	// Arc a has the subgraph's edges edges[firstEdge[a]:firstEdge[a+1]], and likewise rows.
	firstEdge, edges []uint32
	firstRow         []uint32
	rows             []int32
	// Starts are in the order of their heads, and the others in that of their tails, then their heads.
	firstInner, firstEnd int
	// arrivals has the state after each start, and its cost.
	arrivals []arrival

	clock clock
	axes  []*axis
	// judged numbers the sequences of ends whose cost or permission depends on the state, and is -1 elsewhere.
	judged      []int32
	judgedCount int
	// counts are the resources by which withLayers tells vertices apart. It makes its graph when first asked.
	counts     []count
	withLayers func() *Graph
	// states is nil unless the subgraph carries one path at most, and its automaton fits.
	states *automaton
}

type arc struct {
	tail, head uint32
	sequence   uint32
}

type arrival struct {
	state rules.State
	cost  float64
	// origin is the time at which the clock stood at 0.
	origin int64
}

// terminal stands for the source as a tail, and for the sink as a head.
const terminal = math.MaxUint32

// longestArc is the most edges that one arc stands for.
const longestArc = 6

// NewGraph prepares an acyclic subgraph with rules, in time and memory nearly linear in its edges.
// After ctx has ended, the graph may be slower than it could be.
func NewGraph(ctx context.Context, s *graph.Subgraph, tariffs *graph.Tariffs) *Graph {
	c := contract(s)
	g := &Graph{set: s.Rules, vertices: c.vertices, size: s.Edges(), arcs: c.arcs, sequences: c.sequences}
	g.clock = g.findClock()
	var rows []int32
	g.arrange(c.arcs, func(a int32) ([]uint32, []int32) {
		edges := c.edges[c.firstEdge[a]:c.firstEdge[a+1]]
		rows = rows[:0]
		for _, edge := range edges {
			own, _ := tariffs.Entries(s.Tariff(edge))
			rows = append(rows, own...)
		}
		return edges, rows
	})
	g.judged = slices.Repeat([]int32{-1}, len(g.sequences))
	for _, a := range g.arcs[g.firstEnd:] {
		if g.judged[a.sequence] < 0 && g.sequences[a.sequence].Judges() {
			g.judged[a.sequence] = int32(g.judgedCount)
			g.judgedCount++
		}
	}
	g.axes = g.findAxes()
	g.counts, g.withLayers = g.findCounts(), sync.OnceValue(g.layered)
	if s.Supply == 1 { // a pass then needs one path, and not a good one through every row
		g.states = newAutomaton(ctx, g)
	}
	return g
}

// arrange renumbers the vertices by the clock, which no arc turns back, and sorts some arcs into the graph.
func (g *Graph) arrange(arcs []arc, contents func(arc int32) (edges []uint32, rows []int32)) {
	order, number := make([]uint32, g.vertices), make([]uint32, g.vertices)
	for v := range order {
		order[v] = uint32(v)
	}
	slices.SortStableFunc(order, func(a, b uint32) int { return cmp.Compare(g.clock.time[a], g.clock.time[b]) })
	for place, v := range order {
		number[v] = uint32(place)
	}
	slices.Sort(g.clock.time)
	renumbered := func(v uint32) int {
		if v == terminal {
			return g.vertices
		}
		return int(number[v])
	}
	byHead := graph.GroupBy(g.vertices+1, len(arcs), func(a int) int { return renumbered(arcs[a].head) }).Members
	sorted := graph.GroupBy(2*g.vertices+1, len(byHead), func(k int) int {
		switch a := arcs[byHead[k]]; {
		case a.tail == terminal:
			return 0
		case a.head == terminal:
			return 1 + g.vertices + renumbered(a.tail)
		default:
			return 1 + renumbered(a.tail)
		}
	})
	g.firstInner, g.firstEnd = int(sorted.First[1]), int(sorted.First[1+g.vertices])
	g.arcs, g.firstEdge, g.firstRow = make([]arc, 0, len(arcs)), []uint32{0}, []uint32{0}
	for _, k := range sorted.Members {
		a := arcs[byHead[k]]
		for _, v := range []*uint32{&a.tail, &a.head} {
			if *v != terminal {
				*v = number[*v]
			}
		}
		edges, rows := contents(byHead[k])
		g.arcs, g.edges, g.rows = append(g.arcs, a), append(g.edges, edges...), append(g.rows, rows...)
		g.firstEdge, g.firstRow = append(g.firstEdge, uint32(len(g.edges))), append(g.firstRow, uint32(len(g.rows)))
	}
	var machine rules.Machine
	for _, a := range g.arcs[:g.firstInner] {
		state, cost := machine.Follow(g.set, &g.sequences[a.sequence], rules.State{})
		g.arrivals = append(g.arrivals, arrival{state, cost, g.origin(a.head, state)})
	}
}

func (g *Graph) edgesOf(a uint32) []uint32 { return g.edges[g.firstEdge[a]:g.firstEdge[a+1]] }

func (g *Graph) rowsOf(a uint32) []int32 { return g.rows[g.firstRow[a]:g.firstRow[a+1]] }
