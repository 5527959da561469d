// Package cuts finds rows that every whole solution obeys, and that a relaxation's solution violates.
package cuts

import (
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/graph"
)

// Tolerance is the distance from a whole number or a bound that counts as none.
const Tolerance = 1e-6

// Problem asks for the cheapest values of some columns that keep hard rows within their bounds.
// Costs and weights should be near 1.
type Problem struct {
	Rows    []graph.Row
	Columns []Column
}

// Column is a variable. Its lower bound is finite, and the bounds of an integer are whole.
type Column struct {
	// ID is the caller's name for it.
	ID                 int64
	Cost, Lower, Upper float64
	Integer            bool
	Rows               []int32
	Weights            []float64
}

// OfSets tells whether the problem is set covering, partitioning or packing, or a mix of them.
func (p *Problem) OfSets() bool {
	return !slices.ContainsFunc(p.Columns, func(c Column) bool {
		return !c.Integer || c.Lower < 0 || c.Upper > 1 || slices.ContainsFunc(c.Weights, func(weight float64) bool { return weight != 1 })
	}) && !slices.ContainsFunc(p.Rows, func(row graph.Row) bool {
		return row.Lower > 0 && row.Lower != 1 || row.Upper != 1 && !math.IsInf(row.Upper, 1)
	})
}

// BoundsCross tells whether some lower bound lies above its upper one.
func (p *Problem) BoundsCross() bool {
	return slices.ContainsFunc(p.Columns, func(c Column) bool { return c.Lower > c.Upper }) ||
		slices.ContainsFunc(p.Rows, func(row graph.Row) bool { return row.Lower > row.Upper })
}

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

// Vertex is a basic solution of a problem's relaxation with some cuts.
type Vertex struct {
	*Problem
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
