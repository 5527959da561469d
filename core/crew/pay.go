package crew

import (
	"slices"

	"scfsolver/core/rules"
)

// wage is pay at a fixed rate for the minutes of an amount. Tariffs carry it, so that it needs no
// resource, and completion bounds see all of it.
type wage struct {
	amount
	rate float64
}

// declarePay notes the pay that tariffs can carry, and returns the cost of the rest at a shift's end, or nil.
func (s *shifts) declarePay() *rules.Expr {
	a := s.rules
	if s.allowances = make([]float64, len(s.rests)); a.MinuteCost == 0 {
		return nil
	}
	paidWith := func(breaks bool) amount {
		return amount{during: during{true, true, s.restsWhere(func(r rest) bool { return r.Paid || breaks && r.is(plainBreak) })}}
	}
	minutes := func(m amount) *rules.Expr {
		total := sum{datum: s.datum(m)}
		return total.next(s.burden(total, s.longest).value, working)
	}
	paid, unpaidAll := never, float64(a.MaxUnpaid) >= s.longest
	switch {
	case a.MinPaid == 0 && (a.MaxUnpaid == 0 || unpaidAll):
		s.wages = append(s.wages, wage{paidWith(!unpaidAll), 1})
	case a.MaxUnpaid == 0 || unpaidAll:
		paid = minutes(paidWith(!unpaidAll)).Max(rules.Number(a.MinPaid))
	default:
		paid = minutes(paidWith(true)).Minus(rules.Number(a.MaxUnpaid)).Max(rules.Number(a.MinPaid)).Max(minutes(paidWith(false)))
	}
	for _, pay := range a.Pay {
		when, applies := s.open(pay.When)
		what, kind := pay.Of.split()
		linear := when == nil && pay.Over == 0
		switch {
		case !applies || pay.Rate == 0:
		case linear && slices.Contains([]Measure{Spread, Work, Driving, minutesOf}, what):
			s.wages = append(s.wages, wage{amount{s.timeOf(pay.Of), pay.Between}, pay.Rate})
		case linear && what == countOf:
			for r, own := range s.rests {
				if own.is(kind) {
					s.allowances[r] += pay.Rate
				}
			}
		case pay.Between != nil:
			paid = paid.Plus(s.premium(pay, when, minutes(amount{s.timeOf(pay.Of), pay.Between})))
		default:
			paid = paid.Plus(s.premium(pay, when, s.small(pay.Of)))
		}
	}
	if paid == never {
		return nil
	}
	return paid.Times(rules.Number(a.MinuteCost))
}

func (s *shifts) premium(pay Pay, when []condition, measure *rules.Expr) *rules.Expr {
	premium := measure.Minus(rules.Number(pay.Over)).Max(never).Times(rules.Number(pay.Rate))
	return rules.Apply(rules.OpWhere, either(s.lacks(pay.Of), s.misses(when)), never, premium)
}

// earned returns the cost of the wages for one activity from minute 0 up to a time.
func (s *shifts) earned(a activity, time int32) (cost float64) {
	for _, w := range s.wages {
		cost += s.rules.MinuteCost * w.rate * float64(w.upTo(a, time))
	}
	return cost
}

// surcharge is by how much that exceeds the same for working.
func (s *shifts) surcharge(a activity, time int32) (cost float64) {
	for _, w := range s.wages {
		cost += s.rules.MinuteCost * w.rate * float64(w.upTo(a, time)-w.upTo(working, time))
	}
	return cost
}
