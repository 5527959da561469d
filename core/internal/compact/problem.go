// Package compact states a network as one linear or mixed-integer problem, with a column for each edge.
package compact

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/highs"
)

// Problem asks for the cheapest values of some columns that keep the rows within their bounds.
type Problem struct {
	Rows    []graph.Row
	Columns []Column
}

// Column is a variable, whose lower bound is finite.
type Column struct {
	// Edge is the one whose flow it is, or NoEdge.
	Edge               int64
	Cost, Lower, Upper float64
	Integer            bool
	Rows               []int32
	Weights            []float64
}

// NoEdge marks a column that stands for none.
const NoEdge = -1

// Of returns the problem of the edges that are not banned, in their order. Its rows are the network's, and
// then the balances of the inner vertices that those edges touch.
func Of(network *graph.Network, banned column.EdgeSet) *Problem {
	p := &Problem{Rows: slices.Clone(network.Rows), Columns: make([]Column, 0, network.Edges()-banned.Count())}
	for _, s := range network.Subgraphs {
		balanceRow := slices.Repeat([]int32{-1}, s.Vertices())
		balance := func(c *Column, vertex uint32, sign float64) {
			if vertex == 0 || vertex == s.Source() {
				return
			}
			if balanceRow[vertex] < 0 {
				balanceRow[vertex], p.Rows = int32(len(p.Rows)), append(p.Rows, graph.HardRow(0, 0))
			}
			c.Put(balanceRow[vertex], sign)
		}
		for local, tail := range s.Tails(nil) {
			edge, tariff := s.FirstEdge+int64(local), s.Tariff(uint32(local))
			if banned.Has(edge) {
				continue
			}
			rows, weights := network.Tariffs.Entries(tariff)
			c := Column{Edge: edge, Cost: network.Tariffs.Cost[tariff], Integer: network.Integer(edge), Rows: slices.Clone(rows), Weights: slices.Clone(weights)}
			if c.Lower, c.Upper = network.Bounds(edge); tail != s.Head[local] {
				balance(&c, tail, 1)
				balance(&c, s.Head[local], -1)
			}
			p.Columns = append(p.Columns, c)
		}
	}
	return p
}

// Put adds an entry, in a row where the column has none.
func (c *Column) Put(row int32, weight float64) {
	c.Rows, c.Weights = append(c.Rows, row), append(c.Weights, weight)
}

// RoundBounds rounds an integer's bounds inwards, after which they may cross. HiGHS can mishandle fractional ones.
func (c *Column) RoundBounds() {
	if c.Integer {
		c.Lower, c.Upper = math.Ceil(c.Lower), math.Floor(c.Upper)
	}
}

// Entries is the size of the matrix.
func (p *Problem) Entries() (count int) {
	for j := range p.Columns {
		count += len(p.Columns[j].Rows)
	}
	return count
}

// LargestBound is the size of the largest finite bound of any row or column, and at least 1.
func (p *Problem) LargestBound() float64 {
	largest := 1.0
	note := func(bounds ...float64) {
		for _, bound := range bounds {
			if !math.IsInf(bound, 0) {
				largest = max(largest, math.Abs(bound))
			}
		}
	}
	for _, row := range p.Rows {
		note(row.Lower, row.Upper)
	}
	for _, c := range p.Columns {
		note(c.Lower, c.Upper)
	}
	return largest
}

// integerRoom is how far Capped lets an integer rise above the problem's largest bound.
const integerRoom = 1000

// Capped returns a narrower problem, in which every integer has an upper bound. Without those and without
// its presolve, HiGHS can dive for ever.
func (p *Problem) Capped() *Problem {
	capped, most := &Problem{p.Rows, slices.Clone(p.Columns)}, math.Ceil(p.LargestBound())+integerRoom
	for j, c := range p.Columns {
		if c.Integer {
			capped.Columns[j].Upper = min(c.Upper, most)
		}
	}
	return capped
}

// faintestWeight is the least that HiGHS keeps.
const faintestWeight = 1e-12

// Load gives an empty model the relaxation, in which all rows are hard.
func (p *Problem) Load(h *highs.Model) {
	var rows, columns highs.Vectors
	for _, row := range p.Rows {
		rows.Begin(0, row.Lower, row.Upper)
	}
	for _, c := range p.Columns {
		columns.Begin(c.Cost, c.Lower, c.Upper)
		columns.Index, columns.Value = append(columns.Index, c.Rows...), append(columns.Value, c.Weights...)
	}
	h.SetOption("small_matrix_value", faintestWeight)
	h.AddRows(&rows)
	h.AddColumns(&columns)
}

// MarkIntegers makes a MIP of the loaded relaxation.
func (p *Problem) MarkIntegers(h *highs.Model) {
	kinds := make([]int32, len(p.Columns))
	for j := range kinds {
		if p.Columns[j].Integer {
			kinds[j] = 1
		}
	}
	h.SetIntegrality(kinds)
}

// faintestFlow is the value below which a column has none.
const faintestFlow = 1e-13

// Flows returns the edges that have flow in a solution.
func (p *Problem) Flows(values []float64) (flows []column.EdgeValue) {
	for j, value := range values {
		if edge := p.Columns[j].Edge; value > faintestFlow && edge != NoEdge {
			flows = append(flows, column.EdgeValue{Edge: edge, Value: value})
		}
	}
	return flows
}
