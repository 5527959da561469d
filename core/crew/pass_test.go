package crew

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"runtime"
	"testing"
	"unsafe"

	"scfsolver/core/generate"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/price"
)

// problemFromEnvironment reads the JSON file that a script in benchmarks/ names in SCFSOLVER_PROBLEM.
func problemFromEnvironment(b *testing.B) *Problem {
	b.Helper()
	text, err := os.ReadFile(os.Getenv("SCFSOLVER_PROBLEM"))
	if err != nil {
		b.Skip("SCFSOLVER_PROBLEM names no file")
	}
	var problem Problem
	if err = json.Unmarshal(text, &problem); err != nil {
		b.Fatal(err)
	}
	return &problem
}

// BenchmarkPlainGraph times an exact pricing pass over a plain state graph, and merely reading its arrays.
func BenchmarkPlainGraph(b *testing.B) {
	m, threads := newModel(problemFromEnvironment(b)), runtime.GOMAXPROCS(0)
	network := m.network
	defer network.Release()
	if err := m.build(b.Context(), generate.Options{Threads: threads, Plain: true}); err != nil {
		b.Fatal(err)
	}
	measure := func(name string, pass func() error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := pass(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(network.Edges()), "edges")
		})
	}
	measure("read", func() error {
		return parallel.For(b.Context(), threads, len(network.Subgraphs), func(_, i int) error {
			s := network.Subgraphs[i]
			runtime.KeepAlive(read(s.First) + read(s.Head) + read(s.VertexTariff))
			return nil
		})
	})
	// A pass takes the same steps under any duals.
	pricer, rows := price.NewBuiltin(network, threads), len(network.Rows)
	request := &price.Request{Duals: make([]float64, rows), Wanted: make([]bool, rows), CostWeight: 1, Exact: true, Below: math.Inf(-1)}
	measure("price", func() error {
		_, err := pricer.Price(b.Context(), request)
		return err
	})
}

// read looks at every byte with the standard library's vector code, which only memory holds back.
func read[T int32 | uint32](values []T) int {
	return bytes.Count(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values)), []byte{0})
}
