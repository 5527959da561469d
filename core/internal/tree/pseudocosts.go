package tree

import "math"

// PseudoCosts remembers how much the bound rose per unit of branching on each variable, up and down.
// The zero value knows nothing.
type PseudoCosts[V comparable] struct {
	of  map[V]*[2]mean
	all [2]mean
}

type mean struct{ sum, count float64 }

// The sides of a branch.
const (
	Up = iota
	Down
)

// DownFirst is the fractional part below which the lower side is explored first. Going up fixes
// more, and so reaches solutions sooner.
const DownFirst = 0.25

// Record takes the rise from moving a variable some distance to one side.
func (p *PseudoCosts[V]) Record(v V, side int, distance, rise float64) {
	if rate := max(rise, 0) / distance; !math.IsInf(rate, 0) && !math.IsNaN(rate) {
		if p.of == nil {
			p.of = map[V]*[2]mean{}
		}
		if p.of[v] == nil {
			p.of[v] = &[2]mean{}
		}
		for _, m := range []*mean{&p.of[v][side], &p.all[side]} {
			m.sum, m.count = m.sum+rate, m.count+1
		}
	}
}

// Seen counts the records of a variable, on the side that has fewer.
func (p *PseudoCosts[V]) Seen(v V) int {
	if own := p.of[v]; own != nil {
		return int(min(own[Up].count, own[Down].count))
	}
	return 0
}

// Score is the product of the rises expected on both sides. The mean of all variables counts as
// one record of each.
func (p *PseudoCosts[V]) Score(v V, value float64) float64 {
	fraction, score := value-math.Floor(value), 1.0
	for side, distance := range [2]float64{Up: 1 - fraction, Down: fraction} {
		expected := 1.0
		if all := p.all[side]; all.sum > 0 {
			expected = all.sum / all.count
		}
		if own := p.of[v]; own != nil {
			expected = (own[side].sum + expected) / (own[side].count + 1)
		}
		score *= expected * distance
	}
	return score
}
