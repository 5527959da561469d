package solve

import (
	"math"
	"testing"

	"scfsolver/core/column"
)

func TestASolutionBelowTheBoundWithdrawsIt(t *testing.T) {
	stopped := false
	r := referee{
		options: DefaultOptions(), objective: math.Inf(1), bound: 5, rootBound: 5, stop: func(error) { stopped = true },
		verify: func(paths []column.Path) (float64, error) { return paths[0].Cost, nil },
	}
	r.Prove(10)
	if !r.Offer([]column.Path{{Column: &column.Column{Cost: 9}, Flow: 1}}) {
		t.Fatal("the solution was not kept")
	}
	if r.optimal() || stopped || r.provenBound() != 5 {
		t.Errorf("9 is optimal (%v, stopped %v) under the bound %g", r.optimal(), stopped, r.provenBound())
	}
}
