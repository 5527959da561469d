package cuts

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
)

func TestATriangleIsCutOffUnlessTheRowsAreTooMany(t *testing.T) {
	for _, kind := range []graph.Row{graph.HardRow(1, math.Inf(1)), graph.HardRow(1, 1)} {
		for _, spare := range []int{0, mostCutRows} {
			v := &Vertex{Values: []float64{0.5, 0.5, 0.5}, Random: rand.New(rand.NewPCG(1, 1)), Problem: &compact.Problem{
				Rows:    append([]graph.Row{kind, kind, kind}, slices.Repeat([]graph.Row{graph.FreeRow()}, spare)...),
				Columns: []compact.Column{{Rows: []int32{0, 1}}, {Rows: []int32{1, 2}}, {Rows: []int32{0, 2}}},
			}}
			cuts := ZeroHalf(v)
			if found := len(cuts) == 1 && cuts[0].Slack(v.Values) == -0.5; found != (spare == 0) {
				t.Errorf("rows of %v and %d more have the cuts %v", kind, spare, cuts)
			}
		}
	}
}
