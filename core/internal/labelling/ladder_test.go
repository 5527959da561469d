package labelling

import "testing"

// climb runs rounds in which a pass's promise and work follow from its effort.
func climb(l *Ladder, has Features, yield func(Effort) Yield) (last Effort) {
	for range 200 {
		last = l.Next()
		if trial, due := l.Trial(yield(last), has); due {
			l.Judge(yield(last), yield(trial))
		}
	}
	return last
}

func TestTheLadderFollowsTheYield(t *testing.T) {
	enoughAt := func(split, width int) func(Effort) Yield {
		return func(e Effort) Yield {
			return Yield{float64((1 + min(e.Split, split)) * min(e.Width, width)), int64(100 * (1 + e.Split) * e.Width)}
		}
	}
	var l Ladder
	if e := climb(&l, Features{HasClock: true}, enoughAt(24, 8)); e.Split != 24 || e.Width != 8 {
		t.Errorf("it climbs to %+v", e)
	}
	if e := climb(&l, Features{HasClock: true}, enoughAt(6, 2)); e.Split != 6 || e.Width != 2 {
		t.Errorf("it comes down to %+v", e)
	}
	if e := climb(new(Ladder), Features{}, enoughAt(24, 4)); e.Split != 0 || e.Width != 4 {
		t.Errorf("without a clock it climbs to %+v", e)
	}
}

func TestLayersAreTakenOnlyWhereTheyPay(t *testing.T) {
	for _, gain := range []float64{1, 10} {
		yield := func(e Effort) Yield {
			if e.Layered {
				return Yield{gain, int64(400 * e.Width)}
			}
			return Yield{1, int64(100 * e.Width)}
		}
		if e := climb(new(Ladder), Features{HasCounts: true}, yield); e.Layered != (gain > 1) {
			t.Errorf("with a gain of %g it takes %+v", gain, e)
		}
	}
}

func TestAFloodReturnsToTheRungThatServedIt(t *testing.T) {
	var l Ladder
	flooded := Yield{1e6, 100}
	l.Trial(flooded, Features{})
	if e := climb(&l, Features{}, func(e Effort) Yield { return Yield{float64(min(e.Width, 16)), int64(e.Width)} }); e.Width != 16 {
		t.Fatalf("it climbs to %+v", e)
	}
	if l.FallBack(Yield{20, 100}) || !l.FallBack(flooded) || l.Next().Width != 1 {
		t.Errorf("it stands at %+v", l.Next())
	}
}
