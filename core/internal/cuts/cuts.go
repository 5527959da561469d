// Package cuts finds rows that every whole solution obeys, and that a relaxation's solution violates.
package cuts

import (
	"math/rand/v2"

	"scfsolver/core/internal/compact"
)

// Tolerance is the distance from a whole number or a bound that counts as none.
const Tolerance = 1e-6

// Cut is a row, by its entries.
type Cut struct {
	Lower, Upper float64
	Columns      []int32
	Weights      []float64
}

// Activity returns the cut's weighted sum of some values.
func (c *Cut) Activity(values []float64) (sum float64) {
	for k, j := range c.Columns {
		sum += c.Weights[k] * values[j]
	}
	return sum
}

// Slack is negative if the values violate the cut.
func (c *Cut) Slack(values []float64) float64 {
	sum := c.Activity(values)
	return min(sum-c.Lower, c.Upper-sum)
}

// Vertex is a basic solution of a problem's relaxation with some cuts. The bounds of its integers are whole.
type Vertex struct {
	*compact.Problem
	Cuts   []Cut
	Values []float64
	// Multipliers returns the factors, of the rows and then the cuts, whose sum has a column but no other
	// basic one. They need not be accurate. It returns nil for a column that is not basic.
	Multipliers func(column int) []float64
	Random      *rand.Rand
	// Work is what separators have spent on it.
	Work int64
}

// Separator returns some cuts that a vertex violates.
type Separator func(*Vertex) []Cut
