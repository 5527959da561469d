package conflict

import (
	"math"
	"slices"
)

// cancellation is the share of its terms below which a sum counts as zero.
const cancellation = 1e-10

// refute checks by Farkas's lemma whether multipliers of the rows prove that there is no solution.
func (c *compact) refute(multipliers []float64, rows, columns limits) answer {
	if len(multipliers) == 0 {
		return answer{}
	}
	a := answer{verdict: infeasible, duals: make([]float64, len(c.network.Rows))}
	sum, size := 0.0, 0.0
	// press adds the bound that a multiplier presses on, and returns it.
	press := func(multiplier float64, on limits, i int) float64 {
		bound := on.lower[i]
		if multiplier < 0 {
			bound = on.upper[i]
		}
		sum, size = sum+multiplier*bound, size+math.Abs(multiplier*bound)
		return bound
	}
	noise := cancellation * max(slices.Max(multipliers), -slices.Min(multipliers))
	for i, y := range multipliers {
		if math.Abs(y) <= noise {
			multipliers[i] = 0
		} else if press(y, rows, i); i < len(c.origin) {
			a.support, a.duals[c.origin[i]] = append(a.support, c.origin[i]), a.duals[c.origin[i]]+y
		}
	}
	for edge := range int(c.network.Edges()) {
		reduced, terms := 0.0, 0.0
		for k := c.columns.Start[edge]; k < c.columns.Start[edge+1]; k++ {
			term := multipliers[c.columns.Index[k]] * c.columns.Value[k]
			reduced, terms = reduced-term, terms+math.Abs(term)
		}
		if math.Abs(reduced) > cancellation*terms {
			if bound := press(reduced, columns, edge); reduced < 0 || bound > 0 {
				a.support = append(a.support, constraint(len(c.network.Rows)+edge))
			}
		}
	}
	if !(sum > cancellation*size) {
		return answer{}
	}
	return a
}
