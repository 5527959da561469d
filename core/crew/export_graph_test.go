package crew

import (
	"encoding/binary"
	"os"
	"runtime"
	"testing"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
)

// exportedEdge leads between vertices that count from 2; all sources are 0, and all sinks 1.
// Task is the one that it drives and Group the one whose shift it starts, or -1.
type exportedEdge struct {
	Tail, Head, Task, Group int64
	Cost                    float64
}

// BenchmarkExportGraph writes the merged state graph to the file SCFSOLVER_GRAPH, from which
// benchmarks/race makes the compact model for other solvers.
func BenchmarkExportGraph(b *testing.B) {
	m := newModel(problemFromEnvironment(b))
	defer m.network.Release()
	if err := m.build(b.Context(), generate.Options{Threads: runtime.GOMAXPROCS(0)}); err != nil {
		b.Fatal(err)
	}
	var edges []exportedEdge
	first := int64(2)
	for _, s := range m.network.Subgraphs {
		edges = m.appendEdges(edges, s, first)
		first += int64(s.Vertices())
	}
	content, err := binary.Append(nil, binary.LittleEndian, edges)
	if err == nil {
		err = os.WriteFile(os.Getenv("SCFSOLVER_GRAPH"), content, 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
}

func (m *model) appendEdges(edges []exportedEdge, s *graph.Subgraph, first int64) []exportedEdge {
	number := func(vertex uint32) int64 {
		switch vertex {
		case s.Source():
			return 0
		case 0:
			return 1
		}
		return first + int64(vertex)
	}
	for tail := range uint32(s.Vertices()) {
		for e := s.First[tail]; e < s.First[tail+1]; e++ {
			tariff := s.Tariff(e)
			edge := exportedEdge{number(tail), number(s.Head[e]), -1, -1, m.network.Tariffs.Cost[tariff]}
			if means := m.meanings[tariff]; means.role == drives {
				edge.Task = int64(means.index)
			} else if means.role == starts {
				edge.Group = int64(means.index)
			}
			edges = append(edges, edge)
		}
	}
	return edges
}
