package format

import (
	"context"
	"math"

	"scfsolver/core/graph"
)

// Readers drop weights up to 1e-9, refuse those from 1e15, and take bounds and costs from 1e20 as infinite.
// Well before that, their absolute tolerances swallow a row. These limits keep clear of both.
const (
	leastPlain, mostPlain       = 1e-6, 1e12
	leastReadable, mostReadable = 4e-9, 5e14
	mostFinite                  = 4e19
)

// weightRange has the least and the largest size of a row's weights.
type weightRange struct{ least, most float64 }

// scaleRows multiplies the rows of extreme weights by powers of two, which is exact.
func (p *program) scaleRows(ctx context.Context) error {
	ranges := make([]weightRange, len(p.rows))
	for index := 0; index < p.variables && (index%pollEvery != 0 || ctx.Err() == nil); index++ {
		p.variable(index).entries(func(row int, weight float64) {
			if own, size := &ranges[row], math.Abs(weight); own.most == 0 {
				*own = weightRange{size, size}
			} else if size > 0 {
				*own = weightRange{min(own.least, size), max(own.most, size)}
			}
		})
	}
	p.scales = map[int]float64{}
	for row, own := range ranges {
		if own.most == 0 || own.least > leastPlain && own.most < mostPlain {
			continue
		}
		scale, readable := own.scale(p.rows[row])
		if !readable && p.strict {
			return graph.Invalid("row %s cannot be written as MPS: its weights, from %g to %g, and its bounds lie too far apart for solvers to read them all",
				p.rowName(row), own.least, own.most)
		}
		p.scales[row] = scale
	}
	return ctx.Err()
}

// scale centres the weights on 1, as far as the row's other numbers allow.
func (w weightRange) scale(row graph.Row) (scale float64, readable bool) {
	scale = 1 / (math.Sqrt(w.least) * math.Sqrt(w.most))
	lowest, highest := leastReadable/w.least, min(mostReadable/w.most, math.MaxFloat64)
	for _, bound := range []float64{row.Lower, row.Upper} {
		if !math.IsInf(bound, 0) {
			highest = min(highest, mostFinite/math.Abs(bound))
		}
	}
	if !row.Hard() {
		lowest = max(lowest, 2*row.Penalty/mostFinite)
	}
	return math.Exp2(math.Floor(math.Log2(min(max(scale, lowest), highest)))), lowest <= highest
}

func (p *program) scaled(row int, value float64) float64 {
	if scale, extreme := p.scales[row]; extreme {
		return scale * value
	}
	return value
}
