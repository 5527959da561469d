package choose

import (
	"math"
	"math/rand/v2"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/internal/highs"
)

func TestOnlyVerdictsThatTheirDualsBackAreBelieved(t *testing.T) {
	l := lane{lp: lp{Problem: &Problem{
		Rows:    []graph.Row{graph.HardRow(1, 1)},
		Columns: []Column{{Cost: 2, Rows: []int32{0}}, {Cost: 3, Rows: []int32{0}}},
	}}}
	err := l.do(t.Context(), func() {
		l.run(math.Inf(1), math.MaxInt32)
		if !l.hopeless(highs.AboveBound, 1.5) || l.hopeless(highs.AboveBound, 2.5) || l.hopeless(highs.Infeasible, 1.5) {
			t.Error("an LP of value 2 was misjudged")
		}
		l.restrict([]state{in, in})
		if !l.hopeless(l.run(math.Inf(1), math.MaxInt32), math.Inf(1)) {
			t.Error("an infeasible LP was not proved so")
		}
	})
	if l.session.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestNodesWhoseLPsFailAreSplitDownToEveryChoice(t *testing.T) {
	p := randomProblem(rand.New(rand.NewPCG(1, 1)))
	p.Columns = p.Columns[:5]
	l := lane{lp: lp{Problem: p}, stack: []*node{{states: make([]state, 5)}}}
	for len(l.stack) > 0 {
		n := l.stack[0]
		l.stack = l.stack[1:]
		l.splitBlindly(n)
	}
	if len(l.solutions) != 1<<5 {
		t.Errorf("there are %d choices", len(l.solutions))
	}
}
