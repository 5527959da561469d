package solve

import (
	"math"
	"testing"

	"scfsolver/core/fix"
)

const turnWork = 1000

func TestSharesFollowGainAndReturnOnceItFades(t *testing.T) {
	gainer, idler, newcomer := newMember(&fix.Kind{}, 1), newMember(&fix.Kind{}, 2), newMember(&fix.Kind{}, 3)
	takeTurns := func(count int, gain float64) {
		for range count {
			gainer.record(fix.Busy, turnWork, gain)
			idler.record(fix.Busy, turnWork, 0)
			reweigh([]*member{gainer, idler, newcomer}, standing{11, 10})
		}
	}
	takeTurns(3, 0.2)
	if gainer.weight <= idler.weight || idler.weight <= 0 || idler.weight >= idler.share || newcomer.weight != newcomer.share {
		t.Errorf("with gains, the weights are %g, %g and %g", gainer.weight, idler.weight, newcomer.weight)
	}
	takeTurns(100, 0)
	if ratio := idler.weight / gainer.weight; math.Abs(ratio-idler.share/gainer.share) > 0.1 {
		t.Errorf("long after the last gain, the weights are %g and %g", gainer.weight, idler.weight)
	}
}

func TestOfEqualGainsTheCheaperEarnsMore(t *testing.T) {
	cheap, dear := newMember(&fix.Kind{}, 1), newMember(&fix.Kind{}, 1)
	cheap.record(fix.Busy, turnWork, 0.3)
	dear.record(fix.Busy, 3*turnWork, 0.3)
	if reweigh([]*member{cheap, dear}, standing{11, 10}); cheap.weight <= dear.weight {
		t.Errorf("the weights are %g and %g", cheap.weight, dear.weight)
	}
}

func TestARivalGetsMoreWithoutASolutionAndMostWithAPoorOne(t *testing.T) {
	rival, heuristic, tree := newMember(&fix.Kind{Rival: true}, 0.01), newMember(&fix.Kind{}, 3), newMember(&fix.Kind{}, 30)
	rival.lane, tree.lane = &lane{}, &lane{}
	for objective, want := range map[float64]float64{math.Inf(1): 3, 11: 0.33, 40: 66} {
		if reweigh([]*member{rival, heuristic, tree}, standing{objective, 10}); math.Abs(rival.weight-want) > 1e-9 {
			t.Errorf("with a solution of %g, its weight is %g", objective, rival.weight)
		}
	}
}

func TestGainIsTheShareOfTheGapThatWasClosed(t *testing.T) {
	none := math.Inf(1)
	for _, c := range []struct {
		before, after standing
		want          float64
	}{
		{standing{20, 12}, standing{18, 12}, 0.25},
		{standing{20, 12}, standing{18, 14}, 0.5},
		{standing{none, 12}, standing{18, 12}, 1},
		{standing{none, 12}, standing{none, 14}, 0},
		{standing{12, 12}, standing{12, 12}, 0},
	} {
		if gain := c.after.gainSince(c.before); gain != c.want {
			t.Errorf("from %v to %v is a gain of %g", c.before, c.after, gain)
		}
	}
}
