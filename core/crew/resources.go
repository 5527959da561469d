package crew

import (
	"slices"

	"scfsolver/core/generate"
	"scfsolver/core/rules"
)

// The amounts of a generate.Use, in minutes.
const (
	workMinutes = iota
	// drivingMinutes are part of the work, and are only told where they are limited.
	drivingMinutes
	restMinutes
	// paddingMinutes count towards the spread alone; see nightPadding.
	paddingMinutes
	amounts
)

// The family's steps.
const (
	goOn = iota
	takeBreak
	signOff
	steps
)

func working(minutes int32) generate.Use { return generate.Use{workMinutes: minutes} }

func resting(minutes int32) generate.Use { return generate.Use{restMinutes: minutes} }

func (a *agreement) driving(minutes int32) generate.Use {
	if !a.limitsDriving() {
		return working(minutes)
	}
	return generate.Use{workMinutes: minutes, drivingMinutes: minutes}
}

// declare adds a resource that every step updates alike, and returns its new value.
func (s *shifts) declare(name string, limit int32, update func(value *rules.Expr) *rules.Expr) *rules.Expr {
	after := update(rules.Value(len(s.Resources)))
	s.Resources = append(s.Resources, rules.Resource{Name: name, Limit: limit})
	for _, step := range s.Steps {
		step.Update = append(step.Update, after)
	}
	return after
}

// limit declares a sum that may not pass a limit.
func (s *shifts) limit(name string, limit int32, gain *rules.Expr) *rules.Expr {
	return s.declare(name, limit, func(value *rules.Expr) *rules.Expr { return value.Plus(gain) })
}

// countUpTo declares a sum that stops once it is large enough.
func (s *shifts) countUpTo(name string, enough int32, gain *rules.Expr) *rules.Expr {
	return s.declare(name, enough, func(value *rules.Expr) *rules.Expr { return value.Plus(gain).Min(rules.Number(enough)) })
}

// declareRules gives the family its steps, and only the resources that its rules need.
func (s *shifts) declareRules() {
	for range steps {
		s.Steps = append(s.Steps, &rules.Step{Data: amounts, Require: rules.Number(1)})
	}
	a, end := s.rules, s.Steps[signOff]
	worked, rested, padding := rules.Datum(workMinutes), rules.Datum(restMinutes), rules.Datum(paddingMinutes)
	spread := s.limit("max_spread", a.MaxSpread, worked.Plus(rested).Plus(padding)).Minus(padding)
	s.limit("max_stretch", a.MaxStretch, worked)
	s.Steps[takeBreak].Update[len(s.Resources)-1] = worked
	if a.limitsDriving() {
		s.limit("max_driving", *a.MaxDriving, rules.Datum(drivingMinutes))
	}
	totals := slices.DeleteFunc(slices.Clone(a.BreakTotals), func(rule BreakTotal) bool { return rule.Total <= 0 })
	var work *rules.Expr
	mostWork := a.MaxSpread
	if a.MaxWork != nil {
		mostWork = min(*a.MaxWork, mostWork)
	}
	if mostWork < a.MaxSpread || len(totals) > 0 || a.MaxUnpaid > 0 {
		work = s.limit("max_work", mostWork, worked)
	}
	if len(totals) > 0 {
		breaks := s.countUpTo("break_totals", slices.MaxFunc(totals, func(x, y BreakTotal) int { return int(x.Total - y.Total) }).Total, rested)
		for _, rule := range totals {
			end.Require = end.Require.Min(work.AtMost(rules.Number(rule.WorkOver)).Max(rules.Number(rule.Total).AtMost(breaks)))
		}
	}
	if a.MinSpread > 0 {
		end.Require = end.Require.Min(rules.Number(a.MinSpread).AtMost(s.countUpTo("min_spread", a.MinSpread, worked.Plus(rested))))
	}
	if !a.paysSpread() {
		paid := spread.Minus(rules.Number(a.MaxUnpaid)).Max(rules.Number(a.MinPaid))
		if a.MaxUnpaid > 0 {
			paid = paid.Max(work)
		}
		end.Cost = paid.Times(rules.Number(a.MinuteCost))
	}
}

func (a *agreement) limitsDriving() bool { return a.MaxDriving != nil && *a.MaxDriving < a.MaxSpread }

func (a *agreement) paysSpread() bool { return a.MaxUnpaid == 0 && a.MinPaid == 0 }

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
