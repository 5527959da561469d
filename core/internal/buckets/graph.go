// Package buckets finds the cheapest paths of a subgraph that may have circles, under duals that
// include those of subset rows. Labels are taken in buckets along a main resource.
//
// Up to three resources are followed by their windows (rules.Window). Where those are all there is to the rules,
// labels grow from both ends and meet in the middle. Otherwise forward labels carry whole states, and the
// windows are a relaxation, whose backward labels bound the rest of a path.
package buckets

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

const lanes = 3

// Amounts has a value for each resource that is followed, the main one first.
type Amounts [lanes]int32

// Within tells whether no amount is above another's.
func (a Amounts) Within(b Amounts) bool { return a[0] <= b[0] && a[1] <= b[1] && a[2] <= b[2] }

// Minus subtracts.
func (a Amounts) Minus(b Amounts) Amounts { return Amounts{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

// Window is a rules.Window for each resource that is followed.
type Window struct{ Gain, Floor, Latest Amounts }

// After returns what becomes of amounts that are within Latest.
func (w *Window) After(a Amounts) Amounts {
	return Amounts{max(a[0]+w.Gain[0], w.Floor[0]), max(a[1]+w.Gain[1], w.Floor[1]), max(a[2]+w.Gain[2], w.Floor[2])}
}

// Before returns the most that amounts may be, to be within some others afterwards. Those must be at least Floor.
func (w *Window) Before(a Amounts) Amounts {
	before := func(lane int) int32 { return int32(min(int64(a[lane])-int64(w.Gain[lane]), int64(w.Latest[lane]))) }
	return Amounts{before(0), before(1), before(2)}
}

// Mirrored is the window for a backward label, whose amounts are what the rest of a path needs to be left of the limits.
func (w *Window) Mirrored(limit Amounts) Window {
	return Window{w.Gain, limit.Minus(w.Latest), limit.Minus(w.Floor)}
}

// Arc is an edge that a path may still take. Its floors are at least its gains, and at least 0.
type Arc struct {
	Edge, Tail, Head int32
	Window
}

// Nowhere is the place of a vertex that has none, and the link of an edge that has none.
const Nowhere = -1

// Graph is a subgraph, as far as it can still serve a better solution. It is immutable.
type Graph struct {
	*graph.Subgraph
	// Arcs are in the order of their edges, and so of their tails.
	Arcs  []Arc
	Limit Amounts
	// Exact tells that the windows are all there is to the rules.
	Exact bool
	// Place is by vertex and Link by edge. Subset rows are stated in them; see Charges.
	Place, Link []int32

	// resources are those that are followed. Pricing ignores the ones that are not watched.
	resources []int
	watched   [lanes]bool
	// bounded tells that backward labels cannot circle for ever, and splits that labels can meet in the middle.
	bounded, splits bool
	// closing marks the sink, and the vertices from which only a free edge leads there.
	closing []bool
	// memory lists, by vertex, the vertices whose visits a label there remembers. It is nil without any that may not repeat.
	memory [][]int32
	// short marks, by edge, those that even the quickest pass takes.
	short  []bool
	mirror *mirror
}

// NewGraph takes a subgraph whose circles are all limited, with the cost of each edge.
func NewGraph(s *graph.Subgraph, place, link []int32, cost []float64) *Graph {
	g := &Graph{Subgraph: s, Place: place, Link: link, Exact: true, watched: [lanes]bool{true, true, true}}
	g.closing = make([]bool, s.Vertices())
	for v := range s.Source() {
		edge := s.First[v]
		g.closing[v] = v == 0 || s.First[v+1] == edge+1 && s.Head[edge] == 0 && place[v] == Nowhere && (s.Rules == nil || s.Move[edge] == rules.Free)
	}
	if loose := g.makeArcs(); g.Once != nil {
		g.lowerLimits(loose)
	}
	g.mirror = g.findMirror(cost)
	g.Arcs = g.narrowed(g.Arcs)
	g.bounded = g.limitsCircles(lanes)
	g.splits = g.Exact && g.bounded && g.Limit[0] > 0 && !slices.ContainsFunc(g.Arcs, func(a Arc) bool { return a.Gain[0] < 0 })
	if g.Exact = g.Exact && g.bounded; g.splits && g.limitsCircles(1) {
		g.watched = [lanes]bool{true}
	}
	g.memory, g.short = g.nearest(cost), g.shortest(cost)
	return g
}

// LeastCost is the least that the rules add to an edge.
func (g *Graph) LeastCost(edge int32) float64 {
	if g.Rules == nil {
		return 0
	}
	return g.Rules.Moves[g.Move[edge]].LeastCost
}

// Resources returns those that are followed, as in Amounts.
func (g *Graph) Resources() []int { return g.resources }

// makeArcs returns the resources that can rise further than their windows say.
func (g *Graph) makeArcs() (loose [lanes]bool) {
	for edge, tail := range g.Tails(nil) {
		if head := g.Head[edge]; !math.IsInf(g.LeastCost(int32(edge)), 1) && (head != tail || g.MayRepeat(head)) {
			g.Arcs = append(g.Arcs, Arc{Edge: int32(edge), Tail: int32(tail), Head: int32(head)})
		}
	}
	if g.Rules == nil {
		return loose
	}
	g.chooseResources()
	var shaper rules.Shaper
	windows, open := make([]rules.Window, len(g.Rules.Resources)), g.Arcs[:0]
	for _, arc := range g.Arcs {
		g.Exact = shaper.Windows(g.Rules, &g.Rules.Moves[g.Move[arc.Edge]], windows) && g.Exact
		passable := true
		for lane, resource := range g.resources {
			w := windows[resource]
			arc.Gain[lane], arc.Floor[lane], arc.Latest[lane] = int32(w.Gain), int32(w.Floor), int32(w.Latest)
			loose[lane] = loose[lane] || !w.Exact
			passable = passable && w.Latest >= 0 && w.Floor <= int64(g.Limit[lane])
		}
		if passable {
			open = append(open, arc)
		}
	}
	g.Arcs = open
	return loose
}

// chooseResources prefers those that never fall, and then those of which a sample of the arcs takes most.
func (g *Graph) chooseResources() {
	const sample = 2000
	var shaper rules.Shaper
	set := g.Rules
	windows, taken, falls := make([]rules.Window, len(set.Resources)), make([]float64, len(set.Resources)), make([]int, len(set.Resources))
	for k := 0; k < len(g.Arcs); k += 1 + len(g.Arcs)/sample {
		shaper.Windows(set, &set.Moves[g.Move[g.Arcs[k].Edge]], windows)
		for r, w := range windows {
			if taken[r] += float64(w.Floor) / float64(max(set.Resources[r].Limit, 1)); w.Gain < 0 {
				falls[r] = 1
			}
		}
	}
	for r := range set.Resources {
		if set.Burdens(r) {
			g.resources = append(g.resources, r)
		}
	}
	slices.SortStableFunc(g.resources, func(a, b int) int { return cmp.Or(falls[a]-falls[b], cmp.Compare(taken[b], taken[a])) })
	g.Exact, g.resources = len(g.resources) <= lanes, g.resources[:min(len(g.resources), lanes)]
	for lane, r := range g.resources {
		g.Limit[lane] = set.Resources[r].Limit
	}
}

// lowerLimits takes them down to what a path can reach that repeats no vertex. One that does could otherwise
// circle until it meets a limit that was never meant to bind.
func (g *Graph) lowerLimits(loose [lanes]bool) {
	for lane := range g.resources {
		if loose[lane] {
			continue
		}
		most, gains := int64(0), make([]int64, g.Vertices())
		for _, a := range g.Arcs {
			if gains[a.Head] = max(gains[a.Head], int64(a.Gain[lane])); a.Floor[lane] > a.Gain[lane] {
				most = max(most, int64(a.Floor[lane]))
			}
		}
		for v, gain := range gains {
			if most += gain; gain > 0 && !g.Once[v] && !g.closing[v] { // a waiting line can be passed again
				most += math.MaxInt32
			}
		}
		g.Limit[lane] = int32(min(most, int64(g.Limit[lane])))
		for k := range g.Arcs {
			a := &g.Arcs[k]
			a.Latest[lane] = min(a.Latest[lane], g.Limit[lane]-max(a.Gain[lane], 0))
		}
	}
}

// narrowed fits each arc's window to those before and after it, in place, and drops the arcs whose windows close.
func (g *Graph) narrowed(arcs []Arc) []Arc {
	const sweeps = 3
	for range sweeps {
		earliest, latest := slices.Repeat([]Amounts{g.Limit}, g.Vertices()), make([]Amounts, g.Vertices())
		entered, left := make([]bool, g.Vertices()), make([]bool, g.Vertices())
		earliest[g.Source()], latest[0], entered[g.Source()], left[0] = Amounts{}, g.Limit, true, true
		for _, a := range arcs {
			entered[a.Head], left[a.Tail] = true, true
			for lane := range lanes {
				earliest[a.Head][lane], latest[a.Tail][lane] = min(earliest[a.Head][lane], a.Floor[lane]), max(latest[a.Tail][lane], a.Latest[lane])
			}
		}
		open := arcs[:0]
		for _, a := range arcs {
			if !entered[a.Tail] || !left[a.Head] || !earliest[a.Tail].Within(a.Latest) {
				continue
			}
			if a.Floor = a.After(earliest[a.Tail]); a.Floor.Within(latest[a.Head]) {
				a.Latest = a.Before(latest[a.Head])
				open = append(open, a)
			}
		}
		arcs = open
	}
	return arcs
}

// limitsCircles tells whether the windows of the first few resources let no label circle for ever.
func (g *Graph) limitsCircles(resources int) bool {
	if g.Shape != graph.Cyclic {
		return true
	}
	tail, head := make([]int64, len(g.Arcs)), make([]int64, len(g.Arcs))
	for k, a := range g.Arcs {
		tail[k], head[k] = int64(a.Tail), int64(a.Head)
	}
	return nil == graph.EndlessCircle(g.Vertices(), tail, head, slices.Repeat([]bool{true}, len(tail)), resources, func(arc, lane int) (float64, float64) {
		return float64(g.Arcs[arc].Gain[lane]), math.Inf(1)
	})
}

// Surcharge returns what the rules add to a path beyond the least costs of its moves. It is infinite
// if they forbid the path, unless they are Exact: pricing may ignore some of those.
func (g *Graph) Surcharge(edges []int32) (cost float64) {
	if g.Exact {
		return 0
	}
	for _, edge := range edges {
		cost -= g.LeastCost(edge)
	}
	return cost + g.ruleCost(edges)
}

func (g *Graph) ruleCost(edges []int32) float64 {
	if g.Rules == nil {
		return 0
	}
	moves := make([]int32, len(edges))
	for k, edge := range edges {
		moves[k] = g.Move[edge]
	}
	return g.Rules.Cost(moves)
}
