package crew

import (
	"math"

	"scfsolver/core/check"
)

// Effect says how hard one bound of a rule presses on a plan.
type Effect struct {
	Rule string `json:"rule"`
	// Kind is "limit" for a rule on each shift, "share", or "cap" for a group's number of shifts or average work.
	Kind string `json:"kind"`
	// Scope is the group or depot that it is for, and empty for all. Bound is "min" or "max".
	Scope string `json:"scope"`
	Bound string `json:"bound"`
	// Reached is the value that comes nearest to its Limit, and nil if the rule applies to no shift.
	Limit   float64  `json:"limit"`
	Reached *float64 `json:"reached"`
	// Shifts is how many it applies to, or match a share. Binding is how many are at a limit, or within
	// nearMinutes of it. For a share or a cap it is 1 if there is no room for another shift or minute.
	Shifts  int `json:"shifts"`
	Binding int `json:"binding"`
	// Price is what the relaxation would save if a share or cap gave way by one shift, or an average by one minute.
	Price *float64 `json:"price"`
}

// nearMinutes allows for timetables, which seldom let a shift meet a limit to the minute.
const nearMinutes = 5

func sideOf(isMax bool) string {
	if isMax {
		return "max"
	}
	return "min"
}

// Effects returns what each rule does to some shifts, without prices. It reads what Check does.
func Effects(p *Problem, shifts []Shift) []Effect { return newModel(p).effects(shifts, false, nil) }

// effects takes the duals of the rows, or nil.
func (m *model) effects(shifts []Shift, relaxed bool, duals []float64) []Effect {
	effects, sums := m.effectsOfLimits(shifts), m.tally(shifts, relaxed, &check.Report{})
	add := func(e Effect, isMax, binds bool, row int32, unit float64) {
		if e.Bound = sideOf(isMax); binds {
			e.Binding = 1
		}
		if duals != nil && row != noRow {
			e.Price = new(max(duals[row]*unit, 0))
		}
		effects = append(effects, e)
	}
	ratio := func(part, whole float64) *float64 {
		if whole == 0 {
			return nil
		}
		return new(part / whole)
	}
	for k, q := range m.quotas {
		matching, count := q.sums(sums)
		e := Effect{Rule: m.shareTitle(q.share), Kind: "share", Scope: q.scope, Limit: q.fraction, Reached: ratio(matching, count), Shifts: int(math.Round(matching))}
		add(e, q.isMax, count > 0 && q.excess(matching, count)+percent > check.Tolerance, m.quotaRow[k], -percent)
	}
	for g, group := range m.Groups {
		count := sums.shifts[g]
		capped := func(rule string, limit float64, reached *float64) Effect {
			return Effect{Rule: rule, Kind: "cap", Scope: group.Name, Limit: limit, Reached: reached, Shifts: int(math.Round(count))}
		}
		if least := float64(orZero(group.MinShifts)); least > 0 {
			add(capped("min_shifts", least, &count), false, count < least+1, m.countRow[g], 1)
		}
		if most := group.mostShifts(); group.MaxShifts != nil {
			add(capped("max_shifts", most, &count), true, count > most-1, m.countRow[g], -1)
		}
		if most := group.MaxAverageWork; most != nil {
			add(capped("max_average_work", *most, ratio(sums.work[g], count)), true, sums.work[g] > (*most-1)*count, m.workRow[g], -count)
		}
	}
	return effects
}

// effectsOfLimits has an entry for each bound of each rule: one for all groups if all have it, and else one for each.
func (m *model) effectsOfLimits(shifts []Shift) []Effect {
	users := map[ruleBound]int{}
	for _, a := range m.agreements {
		for _, b := range a.bounds {
			users[b.ruleBound]++
		}
	}
	effects, places, shared := []Effect{}, map[*agreement][]int{}, map[ruleBound]int{}
	for _, a := range m.agreements {
		for _, b := range a.bounds {
			place, known := shared[b.ruleBound]
			if !known {
				e := Effect{Rule: b.rule, Kind: "limit", Scope: a.Name, Bound: sideOf(b.isMax), Limit: b.written}
				if place = len(effects); users[b.ruleBound] >= len(m.agreements) {
					e.Scope, shared[b.ruleBound] = "", place
				}
				effects = append(effects, e)
			}
			places[a] = append(places[a], place)
		}
	}
	leastRoom := make([]float64, len(effects))
	for _, shift := range shifts {
		l := m.replay(shift, &check.Report{})
		if l == nil {
			continue
		}
		for _, r := range l.readings() {
			place := places[l.rules][r.number]
			e := &effects[place]
			if e.Shifts++; e.Reached == nil || r.room() < leastRoom[place] {
				e.Reached, leastRoom[place] = new(float64(r.value)/float64(max(r.unit, 1))), r.room()
			}
			if r.room() < 1 || !r.of.isCount() && r.room() < nearMinutes+1 {
				e.Binding++
			}
		}
	}
	return effects
}
