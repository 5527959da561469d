package rules

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var small = []Resource{{"a", 5}, {"b", 3}, {"c", 1}}

func randomExpr(random *rand.Rand, depth int) *Expr {
	switch kind := random.IntN(3 + 6*depth); {
	case kind == 0:
		return Number(random.IntN(6) - 1)
	case kind < 3:
		return Value(random.IntN(len(small)))
	}
	op, operands := OpAdd+Op(random.IntN(int(OpWhere-OpAdd)+1)), make([]*Expr, 3)
	for k := range operands {
		operands[k] = randomExpr(random, depth-1)
	}
	if op == OpDivide || op == OpFloorDivide {
		op = OpFloorDivide // resources must stay whole
		operands[1] = operands[1].Max(Number(1))
	}
	return Apply(op, operands...)
}

// randomSet mostly adds to its resources, so that many keep an order.
func randomSet(t *testing.T, seed uint64) *Set {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 1))
	c, _ := NewCompiler(small)
	for range 2 {
		step := &Step{Cost: randomExpr(random, random.IntN(3)), Require: randomExpr(random, 1).AtMost(Number(3))}
		for r := range small {
			if step.Update = append(step.Update, Value(r).Plus(Number(random.IntN(2)))); random.IntN(3) == 0 {
				step.Update[r] = randomExpr(random, 2)
			}
		}
		if _, err := c.Move(step, nil); err != nil {
			t.Fatal(err)
		}
	}
	return c.Finish()
}

func allStates(set *Set) []State {
	states := []State{{}}
	for r, resource := range set.Resources {
		for _, state := range slices.Clone(states) {
			for range resource.Limit {
				set.fields[r].add(&state, 1)
				states = append(states, state)
			}
		}
	}
	return states
}

func TestDominanceSurvivesEveryMove(t *testing.T) {
	var machine Machine
	unequal := 0
	for seed := range uint64(150) {
		set := randomSet(t, seed)
		states := allStates(set)
		for pair := range len(states) * len(states) {
			better, worse := states[pair/len(states)], states[pair%len(states)]
			if !set.Dominates(set.Key(better), set.Key(worse)) {
				continue
			}
			if better != worse {
				unequal++
			}
			if set.Key(better).Compare(set.Key(worse)) > 0 {
				t.Fatalf("seed %d: %x would not be met before %x", seed, better, worse)
			}
			for m := range set.Moves {
				a, costA := machine.Take(set, &set.Moves[m], better)
				b, costB := machine.Take(set, &set.Moves[m], worse)
				if !math.IsInf(costB, 1) && (costA > costB || !set.Dominates(set.Key(a), set.Key(b))) {
					t.Fatalf("seed %d, move %d: %x does not dominate %x", seed, m, better, worse)
				}
			}
		}
	}
	if unequal < 5000 {
		t.Errorf("only %d pairs of different states were comparable", unequal)
	}
}

func TestASequenceIsItsMovesAndKeepsItsBounds(t *testing.T) {
	var machine Machine
	var bounder Bounder
	for seed := range uint64(300) {
		set, random := randomSet(t, seed), rand.New(rand.NewPCG(seed, 9))
		for range 6 {
			moves := make([]int32, 1+random.IntN(3))
			for k := range moves {
				moves[k] = random.Int32N(int32(len(set.Moves)))
			}
			q := set.Join(moves)
			for _, from := range allStates(set) {
				want, wantCost := from, 0.0
				for k := 0; k < len(moves) && !math.IsInf(wantCost, 1); k++ {
					var cost float64
					want, cost = machine.Take(set, &set.Moves[moves[k]], want)
					wantCost += cost
				}
				to, cost := machine.Follow(set, &q, from)
				if cost != wantCost || !math.IsInf(cost, 1) && to != want {
					t.Fatalf("seed %d, moves %v from %x: %x at %g instead of %x at %g", seed, moves, from, to, cost, want, wantCost)
				}
				for r := 0; r < len(set.Resources) && !math.IsInf(cost, 1); r++ {
					g, least := set.Growth(&q, r), make([]int64, len(set.Resources))
					if least[r] = int64(set.Value(&from, r)); g.Kept {
						g.Offset += least[r]
					}
					value := int64(set.Value(&to, r))
					if value < g.Offset || g.Exact && value != g.Offset || least[r]+g.Guard > int64(set.Resources[r].Limit) || cost < max(q.LeastCost, bounder.LeastCostFrom(set, &q, least)) {
						t.Fatalf("seed %d, moves %v from %x: resource %d promises too much", seed, moves, from, r)
					}
				}
			}
		}
	}
}

func TestAWordMoveIsItsMoveWithRoomForAReserve(t *testing.T) {
	var machine Machine
	c, _ := NewCompiler(small)
	step := &Step{Update: []*Expr{Value(0).Plus(Datum(0)), Datum(1)}, Data: 2}
	for gains := range 40 {
		if _, err := c.Move(step, []float64{float64(gains / 5), float64(gains % 5)}); err != nil {
			t.Fatal(err)
		}
	}
	set := c.Finish()
	if !set.Counts() || set.Words() > 1 {
		t.Fatal("the set has no word moves")
	}
	for m := range set.Moves {
		for _, reserve := range allStates(set) {
			for _, from := range allStates(set) {
				want, cost := machine.Take(set, &set.Moves[m], from)
				open := cost == 0
				for r, resource := range small {
					open = open && set.Value(&want, r)+set.Value(&reserve, r) <= resource.Limit
				}
				if to, allowed := set.WordMove(int32(m), reserve[0]).Take(from[0]); allowed != open || open && to != want[0] {
					t.Fatalf("move %d from %x with %x: %x, %t", m, from, reserve, to, allowed)
				}
			}
		}
	}
}

func TestAForbiddenMoveTellsWhichResourceItOverruns(t *testing.T) {
	c, _ := NewCompiler(small)
	move, _ := c.Move(&Step{Update: []*Expr{Value(0).Plus(Number(2)), Value(1).Plus(Number(99)), Number(1)}}, nil)
	set := c.Finish()
	a, b, last := set.Growths(0)[move], set.Growths(1)[move], set.Growths(2)[move]
	if !set.Moves[move].Forbidden() || a.Offset != 2 || !a.Kept || b.Offset <= int64(small[1].Limit) || last.Offset != 1 || last.Kept {
		t.Errorf("the growths are %+v, %+v and %+v", a, b, last)
	}
}

func Example() {
	const work = 0
	c, _ := NewCompiler([]Resource{work: {Name: "work", Limit: 480}})
	task := &Step{Update: []*Expr{work: Value(work).Plus(Datum(0))}, Data: 1}
	long, _ := c.Move(task, []float64{200})
	end, _ := c.Move(&Step{Cost: Value(work).Max(Number(360))}, nil)
	set := c.Finish()
	fmt.Println(set.Cost([]int32{long, end}), set.Cost([]int32{long, long, end}), set.Cost([]int32{long, long, long, end}))
	// Output: 360 400 +Inf
}
