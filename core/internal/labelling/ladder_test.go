package labelling

import "testing"

// climb runs rounds in which a pass's promise and work follow from its effort.
func climb(l *Ladder, hasClock bool, yield func(Effort) Yield) (last Effort) {
	for range 200 {
		last = l.Next()
		if trial, due := l.Trial(yield(last), hasClock); due {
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
	if e := climb(&l, true, enoughAt(24, 8)); e.Split != 24 || e.Width != 8 {
		t.Errorf("it climbs to %+v", e)
	}
	if e := climb(&l, true, enoughAt(6, 2)); e.Split != 6 || e.Width != 2 {
		t.Errorf("it comes down to %+v", e)
	}
	if e := climb(new(Ladder), false, enoughAt(24, 4)); e.Split != 0 || e.Width != 4 {
		t.Errorf("without a clock it climbs to %+v", e)
	}
}
