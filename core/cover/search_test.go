package cover_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/cover"
)

// enoughWork is a few thousand steps.
const enoughWork = 500_000

// randomProblem has 12 columns on 10 rows, of which the last is in no column. Some columns are free.
func randomProblem(seed uint64, unit float64) cover.Problem {
	random := rand.New(rand.NewPCG(seed, 0))
	p := cover.Problem{Offset: unit * float64(random.IntN(3))}
	for range 10 {
		p.Worth = append(p.Worth, unit*float64(random.IntN(4)-1))
	}
	for range 12 {
		var rows []int32
		for _, row := range random.Perm(9)[:1+random.IntN(4)] {
			rows = append(rows, int32(row))
		}
		p.Costs, p.Rows = append(p.Costs, unit*float64(random.IntN(12))), append(p.Rows, rows)
	}
	return p
}

// costOf is infinite unless the columns cover all that can be.
func costOf(p cover.Problem, columns []int32) float64 {
	cost, lacking := p.Offset, 0
	for _, row := range slices.Concat(p.Rows...) {
		lacking |= 1 << row
	}
	for _, j := range columns {
		cost += p.Costs[j]
		for _, row := range p.Rows[j] {
			lacking &^= 1 << row
		}
	}
	if lacking != 0 {
		return math.Inf(1)
	}
	return cost
}

func optimum(p cover.Problem, chosen []int32, next int32) float64 {
	if int(next) == len(p.Costs) {
		return costOf(p, chosen)
	}
	return min(optimum(p, chosen, next+1), optimum(p, append(chosen, next), next+1))
}

func TestSmallCoversAreSolvedInAnyUnitsFromAnyStart(t *testing.T) {
	for seed := range uint64(30) {
		want := optimum(randomProblem(seed, 1), nil, 0)
		for i, unit := range []float64{1, 0x1p-30, 0x1p30} {
			p := randomProblem(seed, unit)
			if got := costOf(p, cover.NewSearch(p, 6*i, seed).Run(math.Inf(1), enoughWork)); got != unit*want {
				t.Errorf("seed %d, unit %g: the cover costs %g, not %g", seed, unit, got/unit, want)
			}
		}
	}
}

func TestEachRunBeatsItsCutoffOrFindsNothing(t *testing.T) {
	for seed := range uint64(30) {
		p := randomProblem(seed, 1)
		search, cutoff := cover.NewSearch(p, len(p.Costs), seed), math.Inf(1)
		for range 100 {
			if found := search.Run(cutoff, enoughWork/500); found != nil {
				cost := costOf(p, found)
				if cost >= cutoff {
					t.Fatalf("seed %d: %v costs %g, with a cutoff of %g", seed, found, cost, cutoff)
				}
				cutoff = cost
			}
		}
		if math.IsInf(cutoff, 1) {
			t.Errorf("seed %d: no cover was found", seed)
		}
	}
}

func TestASearchRepeats(t *testing.T) {
	run := func() []int32 { return cover.NewSearch(randomProblem(1, 1), 0, 7).Run(math.Inf(1), enoughWork/50) }
	if first, second := run(), run(); first == nil || !slices.Equal(first, second) {
		t.Errorf("the covers are %v and %v", first, second)
	}
}
