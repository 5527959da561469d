package crew

import (
	"slices"

	"scfsolver/core/generate"
	"scfsolver/core/rules"
)

// The quantities that a shift may have to count. A group declares only those that its rules need.
const (
	spread = iota
	stretch
	driving
	work
	// The last two stop counting once they are long enough.
	breaks
	span
	quantities
)

// counters maps quantities to a family's resources.
type counters struct {
	// resource is -1 for a quantity that is not counted.
	resource [quantities]int
}

func declareCounters(f *generate.Family, a *agreement) (c counters) {
	mostBreaks := int32(0)
	for _, rule := range a.BreakTotals {
		mostBreaks = max(mostBreaks, rule.Total)
	}
	mostWork := a.MaxSpread
	if a.MaxWork != nil {
		mostWork = min(*a.MaxWork, mostWork)
	}
	for quantity, own := range [quantities]struct {
		name   string
		limit  int32
		needed bool
	}{
		spread:  {"max_spread", a.MaxSpread, true},
		stretch: {"max_stretch", a.MaxStretch, true},
		driving: {"max_driving", orZero(a.MaxDriving), a.limitsDriving()},
		work:    {"max_work", mostWork, mostWork < a.MaxSpread || mostBreaks > 0 || a.MaxUnpaid > 0},
		breaks:  {"break_totals", mostBreaks, mostBreaks > 0},
		span:    {"min_spread", a.MinSpread, a.MinSpread > 0},
	} {
		if c.resource[quantity] = -1; own.needed {
			if c.resource[quantity] = len(f.Resources); quantity >= breaks {
				f.Saturating |= 1 << len(f.Resources)
			}
			f.Resources = append(f.Resources, generate.Resource{Name: own.name, Limit: own.limit})
		}
	}
	if mostBreaks > 0 || a.MinSpread > 0 || !a.paysSpread() {
		f.Judge = c.judge(a)
	}
	return c
}

func (a *agreement) limitsDriving() bool { return a.MaxDriving != nil && *a.MaxDriving < a.MaxSpread }

func (a *agreement) paysSpread() bool { return a.MaxUnpaid == 0 && a.MinPaid == 0 }

// use counts minutes towards some quantities, and towards the spread.
func (c counters) use(minutes int32, towards ...int) (use generate.Use) {
	for _, quantity := range slices.Concat(towards, []int{spread, span}) {
		if resource := c.resource[quantity]; resource >= 0 {
			use[resource] = minutes
		}
	}
	return use
}

func (c counters) working(minutes int32) generate.Use { return c.use(minutes, stretch, work) }

func (c counters) resting(minutes int32) generate.Use { return c.use(minutes, breaks) }

// judge returns what can only be decided at a shift's end. Its datum is the end's night padding.
func (c counters) judge(a *agreement) *rules.Step {
	value := func(quantity int) *rules.Expr { return rules.Value(c.resource[quantity]) }
	step := &rules.Step{Name: "the end of a shift", Require: rules.Number(1), Data: 1}
	for _, rule := range a.BreakTotals {
		if rule.Total > 0 {
			step.Require = step.Require.Min(value(work).AtMost(rules.Number(rule.WorkOver)).Max(rules.Number(rule.Total).AtMost(value(breaks))))
		}
	}
	if a.MinSpread > 0 {
		step.Require = step.Require.Min(rules.Number(a.MinSpread).AtMost(value(span)))
	}
	if !a.paysSpread() {
		paid := value(spread).Minus(rules.Datum(0)).Minus(rules.Number(a.MaxUnpaid)).Max(rules.Number(a.MinPaid))
		if a.MaxUnpaid > 0 {
			paid = paid.Max(value(work))
		}
		step.Cost = paid.Times(rules.Number(a.MinuteCost))
	}
	return step
}

// nightPadding is by how much a shift that ends at some time must stay below max_spread. A shift
// avoids the night by starting after the last one that began before its end.
func (a *agreement) nightPadding(end int32) int32 {
	if a.Night == nil {
		return 0
	}
	modulo := func(minutes int32) int32 { return (minutes%minutesPerDay + minutesPerDay) % minutesPerDay }
	dawn := end - 1 - modulo(end-1-a.Night[0]) + modulo(a.Night[1]-a.Night[0])
	return max(a.MaxSpread-max(a.MaxNightSpread, end-dawn), 0)
}
