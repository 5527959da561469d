package rules

import (
	"math"
	"math/rand/v2"
	"testing"
)

func randomCost(random *rand.Rand, depth int) *Expr {
	if depth == 0 || random.IntN(6) == 0 {
		return []*Expr{Value(0), Value(1), Number(float64(random.IntN(17)-6) / 2)}[random.IntN(3)]
	}
	ops := []Op{OpAdd, OpAdd, OpSubtract, OpMultiply, OpMultiply, OpDivide, OpFloorDivide, OpMin, OpMax, OpMax, OpAtMost, OpWhere}
	op, a, b := ops[random.IntN(len(ops))], randomCost(random, depth-1), randomCost(random, depth-1)
	switch op {
	case OpWhere:
		return Apply(op, a, b, randomCost(random, depth-1))
	case OpDivide, OpFloorDivide:
		b = b.Max(Number(0.5))
	}
	return Apply(op, a, b)
}

func TestNoStateCostsLessThanItsTiltedBound(t *testing.T) {
	const limit = 7
	var machine Machine
	var bounder Bounder
	tilted := 0
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 1))
		compiler, _ := NewCompiler([]Resource{{Limit: limit}, {Limit: limit}})
		var moves []int32
		for range 1 + random.IntN(3) {
			other := []*Expr{nil, Number(2), Value(1).Plus(Number(1)), Value(1).Minus(Number(1)), Value(0).Min(Value(1))}[random.IntN(5)]
			step := &Step{Update: []*Expr{Value(0).Plus(Number(random.IntN(2))), other}, Cost: randomCost(random, 3)}
			if random.IntN(3) == 0 {
				step.Require = randomCost(random, 2)
			}
			move, err := compiler.Move(step, nil)
			if err != nil {
				t.Fatal(err)
			}
			moves = append(moves, move)
		}
		set := compiler.Finish()
		q := set.Join(moves)
		slope, least := bounder.Steepest(set, &q, 0), []int64{random.Int64N(4), random.Int64N(4)}
		if math.IsInf(slope, 1) {
			continue
		}
		bound := bounder.LeastCostBeyond(set, &q, least, 0, slope)
		if slope > 0 && !math.IsInf(bound, 1) {
			tilted++
		}
		for own := least[0]; own <= limit; own++ {
			for other := least[1]; other <= limit; other++ {
				var state State
				set.fields[0].add(&state, uint64(own))
				set.fields[1].add(&state, uint64(other))
				if _, cost := machine.Follow(set, &q, state); !(cost-slope*float64(own) >= bound-1e-6) {
					t.Fatalf("seed %d: (%d, %d) costs %g, under a slope of %g and a bound of %g", seed, own, other, cost, slope, bound)
				}
			}
		}
	}
	if tilted < 300 {
		t.Errorf("only %d bounds had a slope", tilted)
	}
}
