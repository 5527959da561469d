package cuts

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
)

// randomPacking has columns at a flow of a third, at most three in a row. Row 0 is a cover, which no cut may use.
func randomPacking(random *rand.Rand) *Vertex {
	const rows = 9
	v := &Vertex{Random: random, Problem: &compact.Problem{Rows: slices.Repeat([]graph.Row{graph.HardRow(1, 1)}, rows)}}
	v.Rows[0] = graph.HardRow(1, math.Inf(1))
	loads := make([]int, rows)
	for range 30 {
		var c compact.Column
		for _, row := range slices.Sorted(slices.Values(random.Perm(rows)[:2+random.IntN(3)])) {
			if loads[row] < 3 {
				loads[row], c.Rows = loads[row]+1, append(c.Rows, int32(row))
			}
		}
		v.Columns, v.Values = append(v.Columns, c), append(v.Values, 1.0/3)
	}
	return v
}

func TestTheMostViolatedTripleOfRowsComesFirst(t *testing.T) {
	random, violated := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 50 {
		v, least := randomPacking(random), 0.0
		for members := range uint64(1) << len(v.Rows) {
			if rows := (bitset{members}); rows.count() == 3 && !rows.has(0) {
				cut := v.cutOf(rows)
				least = min(least, cut.Slack(v.Values))
			}
		}
		got := 0.0
		if cuts := SubsetRow(v); cuts != nil {
			got, violated = cuts[0].Slack(v.Values), violated+1
		}
		if math.Abs(got-least) > Tolerance {
			t.Errorf("trial %d: the first cut has a slack of %g, and the least is %g", trial, got, least)
		}
	}
	if violated == 0 {
		t.Error("no trial had a cut")
	}
}
