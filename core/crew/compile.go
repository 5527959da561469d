package crew

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// stepOf numbers a family's steps: working is the usual one, and each class of rest follows. Those that end a shift come last.
func stepOf(begins activity) int32 { return int32(begins + 1) }

// compile gives the family its steps, and only the resources that its rules need.
func (s *shifts) compile() error {
	s.classifyRests()
	spread := s.burden(s.sumOf(Spread), s.longest)
	unpadded := spread.next
	spread.next = func(begins activity) *rules.Expr { return unpadded(begins).Plus(rules.Datum(paddingDatum)) }
	for k := range s.rules.clocks {
		s.declareClock(k)
	}
	legal := always
	for _, limit := range s.rules.limits {
		legal = both(legal, s.keeps(limit.Limit))
	}
	cost := s.declarePay()
	s.endings = s.waysToEnd(legal)
	for _, c := range s.counters {
		s.Resources = append(s.Resources, c.Resource)
	}
	if _, err := rules.NewCompiler(s.Resources); err != nil || firstAmount+len(s.amounts) > len(generate.Use{}) {
		return graph.Invalid("%s: its rules need %d running counts, which is more than a shift can carry (about 17 of minutes). "+
			"Leave out rules that do not bind, or let several use the same measure", s.Name, len(s.counters))
	}
	for begins := working; begins < len(s.rests); begins++ {
		s.Steps = append(s.Steps, s.step(begins))
	}
	for k := range s.endings {
		step := s.step(working)
		step.Require, step.Cost = s.endings[k].require, cost
		s.endings[k].step, s.Steps = int32(len(s.Steps)), append(s.Steps, step)
	}
	return nil
}

// classifyRests cuts each kind of rest at the lengths that the clocks ask for.
func (s *shifts) classifyRests() {
	var lengths []int32
	for _, clock := range s.rules.clocks {
		lengths = append(lengths, slices.Concat(clock.Reset...)...)
	}
	slices.Sort(lengths)
	lengths = slices.Compact(lengths)
	for k := range s.rules.kinds {
		kind := &s.rules.kinds[k]
		s.rests = append(s.rests, rest{kind, kind.Min})
		for _, length := range lengths {
			if length > kind.Min && length <= valueOr(kind.Max, s.rules.MaxWait) {
				s.rests = append(s.rests, rest{kind, length})
			}
		}
	}
	s.takenWhole = make([]bool, len(s.rests))
}

// keeps returns the condition that a shift keeps a limit. What can, becomes the limit of a counter,
// and so stops a shift on its way.
func (s *shifts) keeps(limit Limit) *rules.Expr {
	when, applies := s.open(limit.When)
	if !applies {
		return always
	}
	of, within := limit.Of, always
	if limit.Per != "" {
		_, high := s.span(limit.Per)
		if limit.Min != nil {
			least := s.small(limit.Per).Times(rules.Number(*limit.Min)).Minus(rules.Number(slack))
			within = either(s.lacks(of), least.AtMost(s.large(of, *limit.Min*high)))
		}
		if limit.Max != nil {
			most := s.large(limit.Per, high).Times(rules.Number(*limit.Max)).Plus(rules.Number(slack))
			within = both(within, either(s.lacks(of), s.small(of).AtMost(most)))
		}
		return either(s.misses(when), within)
	}
	within = s.atLeast(of, math.Ceil(valueOr(limit.Min, math.Inf(-1))-slack))
	switch _, high := s.span(of); {
	case limit.Max == nil || *limit.Max >= high && of != Spread:
	case when == nil && of != Start && of != End && !of.needsRest():
		s.burden(s.sumOf(of), high).cap(limit.Name, math.Floor(*limit.Max+slack))
	default:
		within = both(within, either(s.lacks(of), s.atMost(of, math.Floor(*limit.Max+slack))))
	}
	if within == always {
		return always
	}
	return either(s.misses(when), within)
}

// declareClock counts a clock, and how far each list of several lengths has come.
func (s *shifts) declareClock(k int) {
	clock := s.rules.clocks[k]
	resets := s.restsWhere(func(r rest) bool {
		return slices.ContainsFunc(clock.Reset, func(list []int32) bool { return len(list) == 1 && r.length >= list[0] })
	})
	lists := slices.DeleteFunc(slices.Clone(clock.Reset), func(list []int32) bool { return len(list) == 1 })
	// A pause that is work counts unless it resets the clock, which may depend on the rests before it.
	counted, doubtful := s.timeOf(clock.Of), during{rests: make([]bool, len(s.rests))}
	for r := range s.rests {
		doubtful.rests[r] = counted.rests[r] && !resets[r] && len(lists) > 0
		counted.rests[r] = counted.rests[r] && !resets[r] && len(lists) == 0
		s.takenWhole[r] = s.takenWhole[r] || doubtful.rests[r]
	}
	total := sum{datum: s.datum(amount{during: counted}), resets: resets}
	if len(lists) == 0 {
		s.burden(total, s.longest).cap(clock.Name, float64(clock.Max))
		return
	}
	var progress []*counter
	taken := func(j int, begins activity) *rules.Expr {
		after := progress[j].value
		for place, length := range lists[j] {
			if s.rests[begins].length >= length { // from this place, and no other, it gets one further
				at := rules.Number(place)
				after = after.Plus(progress[j].value.AtMost(at).Min(at.AtMost(progress[j].value)))
			}
		}
		return after
	}
	unlessReset := func(value *rules.Expr, begins activity) *rules.Expr {
		if resets[begins] {
			return never
		}
		for j, list := range lists {
			if last := len(list) - 1; s.rests[begins].length >= list[last] {
				value = rules.Apply(rules.OpWhere, rules.Number(last).AtMost(progress[j].value), never, value)
			}
		}
		return value
	}
	for j, list := range lists {
		progress = append(progress, s.declare(fmt.Sprint("progress ", k, j), int32(len(list)-1), func(c *counter, begins activity) *rules.Expr {
			if begins < 0 {
				return c.value
			}
			return unlessReset(taken(j, begins), begins)
		}))
	}
	own := never
	if slices.Contains(doubtful.rests, true) {
		own = s.datum(amount{during: doubtful})
	}
	s.declare(fmt.Sprint("clock ", k), int32(s.longest), func(c *counter, begins activity) *rules.Expr {
		if begins < 0 {
			return c.value.Plus(total.datum)
		}
		return unlessReset(c.value.Plus(own), begins).Plus(total.datum)
	}).cap(clock.Name, float64(clock.Max))
}

// nightPadding is by how much a shift that ends at some time must stay below the longest spread. A shift
// avoids the night by starting after the last one that began before its end.
func (s *shifts) nightPadding(end int32) int32 {
	night := s.rules.Night
	if night == nil {
		return 0
	}
	dawn := end - 1 - modulo(end-1-night[0]) + modulo(night[1]-night[0])
	return max(s.Resources[0].Limit-max(s.rules.MaxNightSpread, end-dawn), 0)
}
