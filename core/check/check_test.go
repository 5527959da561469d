package check

import (
	"math"
	"strings"
	"testing"

	"scfsolver/core/graph"
)

// threeEdges has two units to send over three parallel integer edges, with one set over them.
func threeEdges(weights []float64, upper float64) *graph.Instance {
	return &graph.Instance{
		Balance: []float64{2, -2}, Tail: []int64{0, 0, 0}, Head: []int64{1, 1, 1}, Cost: []float64{1, 2, 5},
		Lower: make([]float64, 3), Capacity: []float64{1, 2, 2}, Domain: []uint8{graph.Integer, graph.Integer, graph.Integer},
		Sets: graph.Sets{
			Start: []int64{0, 3}, Edge: []int64{0, 1, 2}, Weight: weights,
			Lower: []float64{math.Inf(-1)}, Upper: []float64{upper}, Penalty: []float64{math.Inf(1)},
		},
	}
}

func TestEachKindOfViolationIsNamed(t *testing.T) {
	in := threeEdges([]float64{5e9, 5e9 + 1, 0}, 1e10)
	for want, flow := range map[string][]float64{
		"set 0 sums to 10000000001": {1, 1, 0}, "edge 0 carries 2": {2, 0, 0}, "not whole": {0.5, 0.5, 1},
		"vertex 0": {1, 0, 0}, "NaN": {math.NaN(), 0, 0}, "2 flows": {1, 1},
	} {
		if err := Flow(in, flow, false).Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("flow %v: error %v", flow, err)
		}
	}
	if report := Flow(in, []float64{1, 0, 1}, false); report.Err() != nil || report.Objective != 6 {
		t.Errorf("a valid flow: %+v", report)
	}
}

func TestWholeSumsStayExactBeyondFloat64(t *testing.T) {
	in := threeEdges([]float64{1e15, 1, -1e15}, 0)
	in.Balance, in.Capacity = []float64{201, -201}, []float64{100, 1, 100}
	if Flow(in, []float64{100, 1, 100}, false).Err() == nil {
		t.Error("1e17 + 1 - 1e17 passed for 0")
	}
}

func TestBoundFollowsItsMultipliers(t *testing.T) {
	in := threeEdges([]float64{1, 1, 0}, 1)
	for want, c := range map[float64]Certificate{
		2:            {Sets: []float64{0}, Edges: []float64{0, 0, 0}},
		6:            {Sets: []float64{-4}, Edges: []float64{0, 0, 0}},
		3:            {Sets: []float64{0}, Edges: []float64{-1, 0, 0}},
		math.Inf(-1): {Sets: []float64{1}, Edges: []float64{0, 0, 0}},
	} {
		c.Vertices = []float64{0, 0}
		if got, err := Bound(in, &c); got != want || err != nil {
			t.Errorf("%v proves %g instead of %g, error %v", c, got, want, err)
		}
	}
}
