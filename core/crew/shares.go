package crew

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// quota is one bound of a share, on the shifts of some groups.
type quota struct {
	share int
	// scope is the name of the depot or the group, if it is not for all.
	scope    string
	groups   []int
	fraction float64
	isMax    bool
}

func (p *Problem) quotas() (all []quota) {
	for k, share := range p.Shares {
		var scopes []string
		members := map[string][]int{}
		for g, group := range p.Groups {
			scope := map[string]string{"depot": group.Depot, "group": group.Name}[share.Per]
			if members[scope] == nil {
				scopes = append(scopes, scope)
			}
			members[scope] = append(members[scope], g)
		}
		for _, scope := range scopes {
			if least := orZero(share.Min); least > 0 {
				all = append(all, quota{k, scope, members[scope], least, false})
			}
			if most := valueOr(share.Max, 1); most < 1 {
				all = append(all, quota{k, scope, members[scope], most, true})
			}
		}
	}
	return all
}

func (p *Problem) shareTitle(k int) string {
	if conditions := p.Shares[k].When.conditions(); conditions != nil {
		return titleOf(p.Shares[k].Name, "share", k, conditions[0].of)
	}
	return titleOf(p.Shares[k].Name, "share", k, "all shifts")
}

// percent is the unit of a quota's row, in which the solver's tolerance lets no fraction pass that is written too low.
const percent = 100

// excess is the weight of some shifts in a quota's row. It may not be positive in all.
func (q quota) excess(matching, shifts float64) float64 {
	if q.isMax {
		return percent * (matching - q.fraction*shifts)
	}
	return percent * (q.fraction*shifts - matching)
}

// sums returns how many of the shifts under a quota match, and how many there are.
func (q quota) sums(t tally) (matching, shifts float64) {
	for _, g := range q.groups {
		matching, shifts = matching+t.matching[g][q.share], shifts+t.shifts[g]
	}
	return matching, shifts
}

// ending is a way to end a shift: as one that counts for some shares and not for the others.
type ending struct {
	require *rules.Expr
	weights []graph.Entry
	step    int32
}

// waysToEnd splits the end of a shift by the conditions of the shares. A shift may always be counted
// to its disadvantage, so that a condition is only asked from the side on which it helps.
func (s *shifts) waysToEnd(legal *rules.Expr) []ending {
	m := s.model
	var conditions []string
	quotas := map[string][]int{}
	for k, q := range m.quotas {
		if key := fmt.Sprint(m.Shares[q.share].When.conditions()); slices.Contains(q.groups, s.group) {
			if quotas[key] == nil {
				conditions = append(conditions, key)
			}
			quotas[key] = append(quotas[key], k)
		}
	}
	endings := []ending{{require: legal}}
	for _, key := range conditions {
		when, possible := s.open(m.Shares[m.quotas[quotas[key][0]].share].When)
		var split []ending
		for matching, side := range []func([]condition) *rules.Expr{s.misses, s.meets} {
			if matching == 1 && !possible || matching == 0 && possible && when == nil {
				continue
			}
			way := ending{require: always}
			for _, k := range quotas[key] {
				way.weights = append(way.weights, graph.Entry{Row: m.quotaRow[k], Weight: m.quotas[k].excess(float64(matching), 1)})
				if m.quotas[k].isMax == (matching == 0) && when != nil {
					way.require = side(when)
				}
			}
			for _, before := range endings {
				split = append(split, ending{require: both(before.require, way.require), weights: slices.Concat(before.weights, way.weights)})
			}
		}
		endings = split
	}
	return endings
}

// supplyForShares returns how many shifts a plan may need, if it needs some number without the shares.
// Others, even of rides alone, can be added to bring a fraction down or up.
func (m *model) supplyForShares(needed float64) float64 {
	if m.quotas == nil {
		return needed
	}
	leastGain := 1.0
	for _, q := range m.quotas {
		if gain := -min(q.excess(0, 1), q.excess(1, 1)) / percent; gain > 0 {
			leastGain = min(leastGain, gain)
		}
	}
	return math.Ceil((needed+float64(len(m.Tasks)+len(m.locked)))/max(leastGain, 1.0/MaxIdleShifts)) + MaxIdleShifts
}
