package master

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// routingLP has arcs with capacities, and then demands with a few paths each. Some rows are soft, some
// costs negative, and some columns bounded, weighted, or in no demand or two.
func routingLP(seed uint64) *column.LP {
	const arcs, demands = 6, 12
	random := rand.New(rand.NewPCG(seed, 7))
	lp := &column.LP{CostWeight: float64(min(seed%7, 1)), CostScale: 0.25, FlowScale: 2, Duals: make([]float64, arcs+demands)}
	for r := range arcs + demands {
		size := float64(1 + random.IntN(5))
		row := graph.HardRow(size, size)
		if r < arcs {
			row = graph.HardRow(math.Inf(-1), 4+2*size)
		}
		if random.IntN(3) < int(seed%3) {
			row.Penalty = 12 * random.Float64()
		}
		lp.Rows, lp.RowScale = append(lp.Rows, row), append(lp.RowScale, math.Exp2(float64(random.IntN(3)-1)))
	}
	for j := range 3*demands + 2 {
		v := &column.Variable{Column: &column.Column{Cost: float64(random.IntN(12) - 2)}, Upper: math.Inf(1), Flow: random.Float64()}
		for arc := range int32(arcs - 1) {
			if random.IntN(4) == 0 {
				v.Rows, v.Weights = append(v.Rows, arc), append(v.Weights, []float64{1, 1, 0.5}[random.IntN(3)])
			}
		}
		if random.IntN(4) == 0 {
			v.Capacities = []int32{arcs - 1}
		}
		if demand := int32(arcs + j%demands); j < 3*demands {
			v.Rows, v.Weights = append(v.Rows, demand), append(v.Weights, 1)
			switch odd := random.IntN(60); {
			case odd == 0:
				v.Upper = 1
			case odd == 1:
				v.Lower = 0.5
			case odd == 2:
				v.Weights[len(v.Weights)-1] = 2
			case odd == 3 && demand+1 < arcs+demands:
				v.Rows, v.Weights = append(v.Rows, demand+1), append(v.Weights, 1)
			}
		}
		lp.Variables = append(lp.Variables, v)
	}
	return lp
}

// dualValue is the bound that the duals prove, or minus infinity if they are not feasible.
func dualValue(lp *column.LP) (value float64) {
	term := func(price, lower, upper float64) {
		if price > 1e-8 {
			value += price * lower
		} else if price < -1e-8 {
			value += price * upper
		}
	}
	for _, v := range lp.Variables {
		term(lp.ReducedCost(v), v.Lower, v.Upper)
	}
	for r, row := range lp.Rows {
		if term(lp.Duals[r], row.Lower, row.Upper); math.Abs(lp.Duals[r]) > row.Penalty+1e-8 {
			return math.Inf(-1)
		}
	}
	return value
}

func TestKeyedMasterProvesTheSimplexOptimum(t *testing.T) {
	statuses, keyedRows := map[Status]int{}, 0
	for seed := range uint64(300) {
		plain, keyed, simplex, master := routingLP(seed), routingLP(seed), NewSimplex(), NewKeyed()
		want, got := solve(t, simplex, plain, 1), solve(t, master, keyed, 1+int(seed%2))
		simplex.Close()
		master.Close()
		if statuses[got]++; got != want {
			t.Fatalf("seed %d: status %d, want %d", seed, got, want)
		}
		if got != Optimal {
			continue
		}
		keyedRows += len(slices.DeleteFunc(master.keys, func(key *column.Variable) bool { return key == nil }))
		objective, violation, _ := measure(keyed)
		for _, v := range keyed.Variables {
			objective -= (1 - keyed.CostWeight) * v.Cost * v.Flow
		}
		optimum, proven := dualValue(plain), dualValue(keyed)
		if violation > 1e-8 || math.Abs(objective-optimum) > 1e-6 || math.Abs(proven-optimum) > 1e-6 {
			t.Errorf("seed %d: objective %g and bound %g for %g, violation %g", seed, objective, proven, optimum, violation)
		}
	}
	if statuses[Optimal] < 150 || statuses[NoOptimum] < 10 || keyedRows < 5*statuses[Optimal] {
		t.Errorf("the cases are one-sided: statuses %v, %d keyed rows", statuses, keyedRows)
	}
}
