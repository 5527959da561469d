package pool

import (
	"math/rand/v2"
	"testing"

	"scfsolver/core/column"
)

func TestColumnsAreComparedByContent(t *testing.T) {
	p, a, b := New(&column.LP{FlowScale: 1}, nil), &column.Column{Edges: []int64{1, 2}}, &column.Column{Edges: []int64{3}}
	p.Add(a)
	p.hashes[0] = b.Hash() // a collision
	p.index()
	second, isNew := p.Add(b)
	again, isNewAgain := p.Add(&column.Column{Edges: []int64{3}})
	if !isNew || isNewAgain || again != second || len(p.lp.Variables) != 2 {
		t.Errorf("new %t, then %t, with %d variables", isNew, isNewAgain, len(p.lp.Variables))
	}
}

func TestAPoolAgreesWithAMapWhileItGrowsAndShrinks(t *testing.T) {
	random, held := rand.New(rand.NewPCG(1, 2)), map[int64]*column.Variable{}
	p := New(&column.LP{}, func(v *column.Variable) { delete(held, v.Edges[0]) })
	for step := range 20_000 {
		edge := random.Int64N(3000)
		v, isNew := p.Add(&column.Column{Edges: []int64{edge}})
		if known := held[edge]; isNew != (known == nil) || !isNew && v != known {
			t.Fatalf("step %d: edge %d is new: %t", step, edge, isNew)
		}
		if held[edge] = v; step%997 == 0 {
			share := float64(random.IntN(3)) / 2
			p.Remove(func(*column.Variable) bool { return random.Float64() < share })
		}
		if len(p.lp.Variables) != len(held) {
			t.Fatalf("step %d: %d variables for %d columns", step, len(p.lp.Variables), len(held))
		}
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
