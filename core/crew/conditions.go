package crew

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/rules"
)

// This file turns measures into counters, and conditions on them into expressions at a shift's end.

// timeOf returns the activities that a measure of minutes counts.
func (s *shifts) timeOf(m Measure) during {
	what, kind := m.split()
	return during{what != Driving && what != minutesOf, what != minutesOf, s.restsWhere(func(r rest) bool {
		return what == Spread || what == Work && r.Work || what == minutesOf && r.is(kind) || what == afterOf && !r.is(kind)
	})}
}

func (s *shifts) restsOf(kind string) []bool {
	return s.restsWhere(func(r rest) bool { return r.is(kind) })
}

// sumOf is for every measure but start, end and before.
func (s *shifts) sumOf(m Measure) sum {
	switch what, kind := m.split(); what {
	case Pieces:
		s.countsPieces = true
		return sum{datum: rules.Datum(pieceDatum)}
	case countOf:
		return sum{datum: never, counted: s.restsOf(kind)}
	case afterOf:
		return sum{datum: s.datum(amount{during: s.timeOf(m)}), resets: s.restsOf(kind)}
	}
	return sum{datum: s.datum(amount{during: s.timeOf(m)})}
}

// span returns a range that a measure cannot leave.
func (s *shifts) span(m Measure) (low, high float64) {
	switch {
	case m == Start:
		return s.earliest, s.latest
	case m == End:
		return 0, s.latest + s.longest
	case m.isCount():
		return 0, s.mostLegs
	}
	return 0, s.longest
}

// small returns a measure at the end of a shift, for a rule that wants it small.
func (s *shifts) small(m Measure) *rules.Expr {
	_, high := s.span(m)
	switch what, kind := m.split(); what {
	case Start:
		return s.small(End).Minus(s.large(Spread, s.longest))
	case End:
		s.needsEnd = true
		return rules.Datum(endDatum)
	case beforeOf:
		return s.untilFirst(kind, s.burden(s.sumOf(Spread), high), high)
	}
	total := s.sumOf(m)
	return total.next(s.burden(total, high).value, working)
}

// large is for a rule that wants a measure large. What is more than enough may count as just enough,
// and so does the time before or after a rest that the shift lacks.
func (s *shifts) large(m Measure, enough float64) *rules.Expr {
	_, high := s.span(m)
	enough = math.Ceil(min(max(enough, 0), high+1))
	switch what, kind := m.split(); what {
	case Start:
		return s.small(End).Minus(s.small(Spread))
	case End:
		return s.small(End)
	case beforeOf:
		return s.untilFirst(kind, s.credit(s.sumOf(Spread), enough), enough)
	case afterOf:
		since := s.sumOf(m)
		owed := s.declare(fmt.Sprint("owed ", enough, since.key()), int32(enough), func(c *counter, begins activity) *rules.Expr {
			if begins >= 0 && since.resets[begins] {
				return rules.Number(enough).Minus(since.datum).Max(never)
			}
			return c.value.Minus(since.datum).Max(never)
		})
		return rules.Number(enough).Minus(owed.next(working))
	case Pieces:
		s.wantsPieces = true
	}
	return s.credit(s.sumOf(m), enough).next(working)
}

// untilFirst returns the spread at which the first rest of a kind begins, but at most some minutes.
func (s *shifts) untilFirst(kind string, spread *counter, most float64) *rules.Expr {
	own := s.restsOf(kind)
	early := s.declare(fmt.Sprint("early ", most, spread.value, own), int32(most), func(c *counter, begins activity) *rules.Expr {
		if begins >= 0 && own[begins] {
			return c.value.Max(rules.Number(most).Minus(spread.value))
		}
		return c.value
	})
	return rules.Number(most).Minus(early.value)
}

// atMost may or may not hold for a shift that lacks the measure.
func (s *shifts) atMost(m Measure, most float64) *rules.Expr {
	switch low, high := s.span(m); {
	case most >= high:
		return always
	case most < low:
		return never
	case m == End:
		s.endsFrom = append(s.endsFrom, int32(most)+1)
		return rules.Datum(endDatum).AtMost(rules.Number(most))
	}
	return s.small(m).AtMost(rules.Number(most))
}

// atLeast holds for a shift that lacks the measure.
func (s *shifts) atLeast(m Measure, least float64) *rules.Expr {
	switch low, high := s.span(m); {
	case least <= low:
		return always
	case least > high:
		return s.lacks(m)
	case m == End:
		s.endsFrom = append(s.endsFrom, int32(least))
		return rules.Number(least).AtMost(rules.Datum(endDatum))
	}
	return rules.Number(least).AtMost(s.large(m, least))
}

func (s *shifts) lacks(m Measure) *rules.Expr {
	if _, kind := m.split(); m.needsRest() {
		return s.atMost(countOf.of(kind), 0)
	}
	return never
}

// open returns the conditions that not every shift meets, and false if none meets them all.
func (s *shifts) open(when When) (open []condition, possible bool) {
	for _, c := range when.conditions() {
		low, high := s.span(c.of)
		if max(c.low, low) > min(c.high, high) {
			return nil, false
		}
		if c.low > low || c.high < high || c.of.needsRest() {
			open = append(open, c)
		}
	}
	return open, true
}

// meets and misses are opposites. Each is for where it must hold, and asks for the counters that suit that.
func (s *shifts) meets(conditions []condition) *rules.Expr {
	all := always
	for _, c := range conditions {
		if _, kind := c.of.split(); c.of.needsRest() {
			all = both(all, s.atLeast(countOf.of(kind), 1))
		}
		all = both(all, both(s.atLeast(c.of, c.low), s.atMost(c.of, c.high)))
	}
	return all
}

func (s *shifts) misses(conditions []condition) *rules.Expr {
	some := never
	for _, c := range conditions {
		some = either(either(some, s.lacks(c.of)), either(s.atMost(c.of, c.low-1), s.atLeast(c.of, c.high+1)))
	}
	return some
}

// endOf returns the datum for a shift that ends at a time. Unless the time itself is needed, ends that
// no condition tells apart get the same, and so share their tables in label setting.
func (s *shifts) endOf(time int32) int32 {
	if s.needsEnd {
		return time
	}
	return slices.Max(append(slices.DeleteFunc(slices.Clone(s.endsFrom), func(from int32) bool { return from > time }), 0))
}
