package listed

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/cuts"
	"scfsolver/core/internal/highs"
)

// probing is a solved node, on which branches can be tried out.
type probing struct {
	*lp
	solution
	basis  *highs.Basis
	depth  int
	cutoff float64
	// trial is where probes run, from trialBasis. It has the columns whose number is not -1.
	trial      lp
	trialBasis *highs.Basis
	number     []int32
}

const (
	probeIterations = 60
	// A probe has leastIdle columns at zero to choose from, and idlePerRow for each row.
	leastIdle, idlePerRow = 500, 2
	// leastRise keeps one side that gains nothing from hiding what the other gains.
	leastRise = 1e-6
)

// openTrial leaves out the columns at zero that have the largest reduced costs. The few iterations of a probe would
// seldom take them in, and would spend most of their time on them.
func (p *probing) openTrial() {
	var kept, idle []int32
	for j, value := range p.values {
		if value != 0 || p.basis.Has(j) {
			kept = append(kept, int32(j))
		} else if p.lower[j] < p.upper[j] {
			idle = append(idle, int32(j))
		}
	}
	slices.SortStableFunc(idle, func(a, b int32) int { return cmp.Compare(p.reduced[a], p.reduced[b]) })
	kept = append(kept, idle[:min(len(idle), leastIdle+idlePerRow*len(p.Rows))]...)
	problem, shorter, number := p.part(kept)
	p.trial.model, p.trialBasis, p.number = p.model.Scratch(), p.basis.Of(kept), number
	p.trial.ofSets = p.ofSets
	p.trial.load(problem, shorter)
}

func (p *probing) close() {
	if p.trial.model != nil {
		p.trial.model.Close()
		p.work += p.trial.work
	}
}

// probe returns roughly how far each side raises the bound. It stops at a side that the duals prove
// hopeless on all columns, and then returns the other.
func (p *probing) probe(sides [2][]change) (rises [2]float64, only [][]change) {
	if p.trial.model == nil {
		p.openTrial()
	}
	for side, changes := range sides {
		p.trial.widen()
		for _, c := range changes {
			if c.column = p.number[c.column]; c.column >= 0 {
				p.trial.narrow([]change{c})
			}
		}
		p.trial.model.SetBasis(p.trialBasis)
		status, before := p.trial.run(p.cutoff, probeIterations), p.narrow(changes)
		if status == highs.Optimal && p.trial.model.Objective() >= p.cutoff {
			status = highs.AboveBound
		}
		hopeless := p.hopeless(p.trial.model, status, p.cutoff)
		if p.restore(before); hopeless {
			return rises, [][]change{sides[1-side]}
		}
		if rises[side] = max(p.trial.model.Objective()-p.bound, leastRise); status == highs.Infeasible {
			rises[side] = p.cutoff - p.bound
		}
	}
	return rises, nil
}

// columnSides returns the sides above and below a gap between two whole numbers.
func columnSides(j int, below float64) [2][]change {
	return [2][]change{{{int32(j), below + 1, math.Inf(1)}}, {{int32(j), math.Inf(-1), below}}}
}

// fractional lists the integer columns whose values are not whole.
func (l *lp) fractional(values []float64) (columns []int) {
	for j, value := range values {
		if column.Fractionality(value) > cuts.Tolerance && l.Columns[j].Integer && value > l.lower[j] && value < l.upper[j] {
			columns = append(columns, j)
		}
	}
	return columns
}
