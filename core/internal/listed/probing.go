package listed

import (
	"math"

	"scfsolver/core/internal/cuts"
	"scfsolver/core/internal/highs"
)

// brancher divides a node whose solution has a fractional integer. It returns the sides that can
// hold a solution below the cutoff, the more promising first.
type brancher func(*probing) [][]change

// probing is a solved node, on which branches can be tried out.
type probing struct {
	*lp
	solution
	basis  *highs.Basis
	depth  int
	cutoff float64
}

const (
	probeIterations = 60
	// leastRise keeps one side that gains nothing from hiding what the other gains.
	leastRise = 1e-6
)

// probe returns roughly how far each side raises the bound. It stops at a side that it proves
// hopeless, and then returns the other.
func (p *probing) probe(sides [2][]change) (rises [2]float64, only [][]change) {
	for side, changes := range sides {
		before := p.narrow(changes)
		hopeless := p.hopeless(p.run(p.cutoff, probeIterations), p.cutoff)
		rises[side] = max(p.model.Objective()-p.bound, leastRise)
		p.restore(before)
		if p.model.SetBasis(p.basis); hopeless {
			return rises, [][]change{sides[1-side]}
		}
	}
	return rises, nil
}

// columnSides returns the sides above and below a gap between two whole numbers.
func columnSides(column int, below float64) [2][]change {
	return [2][]change{{{int32(column), below + 1, math.Inf(1)}}, {{int32(column), math.Inf(-1), below}}}
}

func fractionality(value float64) float64 { return math.Abs(value - math.Round(value)) }

// fractional lists the integer columns whose values are not whole.
func (l *lp) fractional(values []float64) (columns []int) {
	for j, value := range values {
		if fractionality(value) > cuts.Tolerance && l.Columns[j].Integer && value > l.lower[j] && value < l.upper[j] {
			columns = append(columns, j)
		}
	}
	return columns
}
