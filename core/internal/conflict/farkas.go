package conflict

import (
	"math"
	"slices"

	"scfsolver/core/internal/compact"
)

// cancellation is the share of its terms below which a sum counts as zero.
const cancellation = 1e-10

// refute checks by Farkas's lemma whether multipliers of the rows prove that there is no solution.
func (e *edges) refute(p *compact.Problem, multipliers []float64) answer {
	if len(multipliers) == 0 {
		return answer{}
	}
	a := answer{verdict: infeasible, duals: make([]float64, e.rows)}
	sum, size := 0.0, 0.0
	// press adds the bound that a multiplier presses on, and returns it.
	press := func(multiplier, lower, upper float64) float64 {
		bound := lower
		if multiplier < 0 {
			bound = upper
		}
		sum, size = sum+multiplier*bound, size+math.Abs(multiplier*bound)
		return bound
	}
	noise := cancellation * max(slices.Max(multipliers), -slices.Min(multipliers))
	for i, y := range multipliers {
		if math.Abs(y) <= noise {
			multipliers[i] = 0
		} else if press(y, p.Rows[i].Lower, p.Rows[i].Upper); e.origin[i] != conservation {
			a.support, a.duals[e.origin[i]] = append(a.support, e.origin[i]), a.duals[e.origin[i]]+y
		}
	}
	slices.Sort(a.support)
	for edge, c := range p.Columns[:len(p.Columns)-1] {
		reduced, terms := 0.0, 0.0
		for k, row := range c.Rows {
			term := multipliers[row] * c.Weights[k]
			reduced, terms = reduced-term, terms+math.Abs(term)
		}
		if math.Abs(reduced) > cancellation*terms {
			if bound := press(reduced, c.Lower, c.Upper); reduced < 0 || bound > 0 {
				a.support = append(a.support, constraint(e.rows+edge))
			}
		}
	}
	if !(sum > cancellation*size) {
		return answer{}
	}
	return a
}
