package bcp

import (
	"math"
	"slices"
)

// scaleCosts goes by the cheapest edge into each vertex, as users forbid edges by huge costs.
func (e *Engine) scaleCosts() {
	const mostUsual = 1000
	var cheapest []float64
	for _, f := range e.Families {
		into := make([]float64, f.Vertices())
		for edge, cost := range f.Weights.Cost {
			if size, head := math.Abs(cost), f.Head[edge]; size > 0 && (into[head] == 0 || size < into[head]) {
				into[head] = size
			}
		}
		cheapest = append(cheapest, slices.DeleteFunc(into, func(size float64) bool { return size == 0 })...)
	}
	if slices.Sort(cheapest); len(cheapest) > 0 {
		e.CostScale = math.Exp2(-math.Round(math.Log2(max(cheapest[len(cheapest)/2], 1e-200))))
	}
	const mostScaled = 1e15 // HiGHS takes 1e20 for infinity
	largest := 0.0
	for _, f := range e.Families {
		for _, cost := range f.Weights.Cost {
			largest = max(largest, math.Abs(cost))
		}
		if f.Rules != nil {
			largest = max(largest, f.Rules.LargestCost)
		}
	}
	for _, row := range e.Rows {
		if !row.Hard() {
			largest = max(largest, row.Penalty)
		}
	}
	e.CostScale = min(e.CostScale, math.Exp2(math.Floor(math.Log2(mostScaled/largest))))
	e.firstPenalty = 1 / e.CostScale
	for _, f := range e.Families {
		for _, cost := range f.Weights.Cost {
			if math.Abs(cost)*e.CostScale < mostUsual {
				e.firstPenalty = max(e.firstPenalty, 2*math.Abs(cost))
			}
		}
	}
}
