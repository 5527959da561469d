package classify_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/classify"
	"scfsolver/core/graph"
	"scfsolver/core/internal/sample"
)

// tangle is any graph with any balances, and its transitive closure. Each vertex reaches itself.
func tangle(seed uint64) (in *graph.Instance, reaches [][]bool) {
	random := rand.New(rand.NewPCG(seed, 0))
	vertices := 2 + random.IntN(8)
	in = sample.Empty(vertices)
	for v := range vertices {
		in.Balance[v] = []float64{0, 0, 0, 1, 2, -1, -3}[random.IntN(7)]
		reaches = append(reaches, make([]bool, vertices))
		reaches[v][v] = true
	}
	for range random.IntN(2 * vertices) {
		tail, head := random.IntN(vertices), random.IntN(vertices)
		sample.AddEdge(in, tail, head, 1, 1)
		reaches[tail][head] = true
	}
	for via := range vertices {
		for from := range vertices {
			for to := range vertices {
				reaches[from][to] = reaches[from][to] || reaches[from][via] && reaches[via][to]
			}
		}
	}
	return in, reaches
}

func TestLiveEdgesAndCutOffVerticesFollowFromReachability(t *testing.T) {
	for seed := range uint64(300) {
		in, reaches := tangle(seed)
		supplied, drained := make([]bool, len(reaches)), make([]bool, len(reaches))
		var cutOff []int32
		for v, own := range in.Balance {
			for other, balance := range in.Balance {
				supplied[v] = supplied[v] || balance > 0 && reaches[other][v]
				drained[v] = drained[v] || balance < 0 && reaches[v][other]
			}
			if own != 0 && supplied[v] != drained[v] {
				cutOff = append(cutOff, int32(v))
			}
		}
		var live []bool
		for edge, tail := range in.Tail {
			head := in.Head[edge]
			live = append(live, reaches[head][tail] || supplied[tail] && drained[head])
		}
		if s := classify.Graph(in); !slices.Equal(s.Live, live) || !slices.Equal(s.CutOff, cutOff) {
			t.Errorf("seed %d: live %v and cut off %v, not %v and %v", seed, s.Live, s.CutOff, live, cutOff)
		}
	}
}

func TestSubgraphsShareOutTheLiveEdges(t *testing.T) {
	shapes := map[graph.Shape]int{}
	for seed := range uint64(300) {
		in, reaches := tangle(seed)
		s := classify.Graph(in)
		edges, vertices := slices.Clone(s.Loops), []int32{}
		for _, part := range s.Subgraphs {
			edges, vertices = append(edges, part.Edges...), append(vertices, part.Vertices...)
			shapes[part.Shape]++
			if fault := faultOf(in, reaches, part); fault != "" {
				t.Errorf("seed %d: %+v %s", seed, part, fault)
			}
		}
		var live []int32
		for edge, isLive := range s.Live {
			if isLive {
				live = append(live, int32(edge))
			}
		}
		slices.Sort(edges)
		slices.Sort(vertices)
		if !slices.Equal(edges, live) || len(slices.Compact(vertices)) < len(vertices) {
			t.Errorf("seed %d: %+v does not hold each live edge, and any vertex, once", seed, s)
		}
	}
	if len(shapes) < 3 {
		t.Errorf("the graphs had only these shapes: %v", shapes)
	}
}

func faultOf(in *graph.Instance, reaches [][]bool, part classify.Subgraph) string {
	shape := graph.Acyclic
	if len(part.Vertices) == 2 {
		shape = graph.Parallel
	}
	for _, edge := range part.Edges {
		from, to := slices.Index(part.Vertices, int32(in.Tail[edge])), slices.Index(part.Vertices, int32(in.Head[edge]))
		switch {
		case from < 0 || to < 0:
			return "lacks the end of an edge"
		case reaches[in.Head[edge]][in.Tail[edge]]:
			shape = graph.Cyclic
		case from >= to && part.Shape != graph.Cyclic:
			return "is not in topological order"
		}
	}
	supply, demand := 0.0, 0.0
	for _, v := range part.Vertices {
		balance := in.Balance[v]
		supply, demand = supply+max(balance, 0), demand-min(balance, 0)
		if slices.Contains(part.Sources, v) != (balance > 0) || slices.Contains(part.Sinks, v) != (balance < 0) {
			return "has the wrong sources or sinks"
		}
	}
	if part.Shape != shape || part.Supply != supply || part.Demand != demand {
		return "has the wrong shape, supply or demand"
	}
	return ""
}
