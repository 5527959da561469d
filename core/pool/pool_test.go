package pool

import (
	"testing"

	"scfsolver/core/column"
)

func TestColumnsAreComparedByContent(t *testing.T) {
	p, a, b := New(&column.LP{FlowScale: 1}, nil), &column.Column{Edges: []int64{1, 2}}, &column.Column{Edges: []int64{3}}
	first, _ := p.Add(a)
	p.byHash[b.Hash()] = []*column.Variable{first} // a collision
	second, isNew := p.Add(b)
	again, isNewAgain := p.Add(&column.Column{Edges: []int64{3}})
	if !isNew || isNewAgain || again != second || len(p.lp.Variables) != 2 {
		t.Errorf("new %t, then %t, with %d variables", isNew, isNewAgain, len(p.lp.Variables))
	}
}

func TestOnlyIdleColumnsLeaveAndMayReturn(t *testing.T) {
	p := New(&column.LP{FlowScale: 1, CostWeight: 1}, func(*column.Variable) {})
	idle := &column.Column{Edges: []int64{0}, Cost: 5}
	p.Add(idle)
	p.Add(&column.Column{Edges: []int64{1}})
	used, _ := p.Add(&column.Column{Edges: []int64{2}, Cost: 5})
	used.Flow = 1
	for round, want := range []int{3, 3, 2, 2} {
		if err := p.Age(t.Context(), 1, Ageing{IdleRounds: 2}, 1); err != nil || len(p.lp.Variables) != want {
			t.Errorf("round %d leaves %d variables", round, len(p.lp.Variables))
		}
	}
	if _, isNew := p.Add(idle); !isNew {
		t.Error("the discarded column is still known")
	}
}
