package fix

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// planKeeper is a referee that keeps the cheapest plan.
type planKeeper struct {
	Referee
	best      []column.Path
	objective float64
}

func (k *planKeeper) Best() ([]column.Path, float64) { return k.best, k.objective }

func (k *planKeeper) Offer(paths []column.Path) bool {
	objective := 0.0
	for _, path := range paths {
		objective += path.Flow * path.Cost
	}
	if objective >= k.objective {
		return false
	}
	k.best, k.objective = paths, objective
	return true
}

// largeCover has paths that take four random tasks each, which a dive cannot fit together well.
func largeCover(seed uint64) *graph.Network {
	const rows = 240
	random := rand.New(rand.NewPCG(seed, 5))
	n := &graph.Network{Tariffs: graph.NewTariffs(), Rows: slices.Repeat([]graph.Row{graph.HardRow(1, math.Inf(1))}, rows)}
	s := &graph.Subgraph{Shape: graph.Acyclic, First: []uint32{0, 0}, VertexTariff: []int32{graph.Neutral}, Supply: rows}
	var starts []uint32
	for range 8 * rows {
		var entries []graph.Entry
		for _, task := range random.Perm(rows)[:4] {
			entries = append(entries, graph.Entry{Row: int32(task), Weight: 1})
		}
		starts, s.Head = append(starts, uint32(len(s.VertexTariff))), append(s.Head, 0)
		s.First, s.VertexTariff = append(s.First, uint32(len(s.Head))), append(s.VertexTariff, n.Tariffs.Add(1000+300*random.Float64(), entries...))
	}
	s.Head = append(s.Head, starts...)
	s.First, s.VertexTariff = append(s.First, uint32(len(s.Head))), append(s.VertexTariff, graph.Neutral)
	n.Add(s)
	return n
}

func TestAnnealingClosesPartOfTheGapThatDivesLeave(t *testing.T) {
	var dived, annealed float64
	for seed := range uint64(3) {
		keeper := &planKeeper{objective: math.Inf(1)}
		s := searchAfterRoot(t, largeCover(seed), keeper)
		if _, err := (dive{}).Run(t.Context(), s, 0); err != nil {
			t.Fatal(err)
		}
		dived += keeper.objective - s.RootProof.Bound
		if _, err := (&anneal{}).Run(t.Context(), s, 1e9); err != nil {
			t.Fatal(err)
		}
		annealed += keeper.objective - s.RootProof.Bound
	}
	if annealed < 0 || annealed > 0.95*dived {
		t.Errorf("the gaps fall from %g to %g", dived, annealed)
	}
}

// passLength spends equal work on attempts until a pass ends, and returns their number.
func passLength(t *testing.T, c *cooling) (attempts int) {
	t.Helper()
	for goal, ended := math.Inf(1), false; !ended; attempts++ {
		if c.goal() > goal {
			t.Fatalf("the goal rises from %g to %g", goal, c.goal())
		}
		goal, ended = c.goal(), c.spend(100, 1)
	}
	if c.goal() != 0 {
		t.Errorf("a pass ends at a goal of %g", c.goal())
	}
	return attempts
}

func TestPassesGrowFasterWhileTheyGain(t *testing.T) {
	var plan schedule
	var lengths []int
	for _, improved := range []bool{false, true, true, false, false} {
		c := longCurve.start(1000, 0)
		c.budget = plan.next(0, improved, false, 2).work
		lengths = append(lengths, passLength(t, &c))
		plan.spent = c.spent
	}
	if lengths[2] < 3*lengths[1] || lengths[3] != lengths[0] || lengths[4] <= lengths[2] || lengths[4] > 2*lengths[2] {
		t.Errorf("the passes have %v attempts", lengths)
	}
}

func TestRegionsTakeThePlaceOfQuickPasses(t *testing.T) {
	var plan schedule
	var kinds []passKind
	for _, improved := range []bool{false, true, false, false} {
		next := plan.next(0, improved, true, 2)
		if kinds, plan.spent = append(kinds, next.kind), max(next.work, 100); next.kind == longPass && next.work <= 100 {
			t.Errorf("a long pass has %g of work", next.work)
		}
	}
	if !slices.Equal(kinds, []passKind{regionalPass, longPass, regionalPass, longPass}) {
		t.Errorf("the passes are %v", kinds)
	}
}

func TestAPassEndsWithTheDeadline(t *testing.T) {
	const allowed = 97 * time.Hour
	excess := 2.0
	goalAfter := func(last, elapsed time.Duration, work int64) float64 {
		plan := schedule{passes: 3, last: longPass, spent: 1000, started: time.Now().Add(-last)}
		next, c := plan.next(allowed, true, false, excess), longCurve.start(1000, allowed)
		c.budget, c.takesAll, c.started = next.work, next.isLast, c.started.Add(-elapsed)
		c.spend(work, 1)
		return c.goal()
	}
	if early, idle := goalAfter(time.Hour, time.Hour, 400), goalAfter(time.Hour, 0, 400); early != idle || early < 100 {
		t.Errorf("with time to spare the goal is %g or %g", early, idle)
	}
	if late := goalAfter(time.Hour, 95*time.Hour, 400); late != 0 {
		t.Errorf("near the deadline the goal is %g", late)
	}
	if stretched := goalAfter(30*time.Hour, time.Hour, 1e6); stretched < 100 {
		t.Errorf("the last pass has a goal of %g with most of its time left", stretched)
	}
	if excess = 1.1; goalAfter(30*time.Hour, time.Hour, 1e6) != 0 {
		t.Error("a pass that may reach the gap is stretched")
	}
}

func TestAPassWithoutABudgetBeginsWithOneAttempt(t *testing.T) {
	c := quickCurve.start(1000, 0)
	if width := c.fitting(16); c.spend(int64(100*width), width) {
		t.Errorf("it ends after a first step of %d attempts", width)
	}
}

func TestMoreTrialsRunSideBySideTheFewerSucceed(t *testing.T) {
	for every, want := range map[int]int{1: 1, 2: 1, 3: 2, 8: 4, 1000: 16} {
		var l luck
		for trial := range 400 {
			l.record(trial%every == 0)
		}
		if l.width() != want {
			t.Errorf("with a success in %d trials the width is %d, not %d", every, l.width(), want)
		}
	}
}
