package relax

import "math"

// steadying calms the duals of a first-order master while its pool is young. They then overshoot
// wherever a column is missing, and pricing answers with extreme columns that no good solution has.
// So the duals take shorter steps, and an average of them is priced. Both fade as pricing finds less.
// Only label setting needs this: the foci of a stored graph already keep such columns out.
type steadying struct {
	// centre holds the duals that were last priced.
	centre []float64
	// unrest goes from 0 to 1 as the last round's columns promised more.
	unrest float64
	// restless sums the unrest of all rounds.
	restless float64
}

const (
	// Unrest is 1 from where a round's columns promise this share of the duals' value.
	restlessShare = 0.05
	// mostSmoothing is the share of the earlier duals in those priced, from a quarter of that unrest on.
	mostSmoothing = 0.75
	// mostDamping shortens the duals' steps at full unrest. It makes the flows swing instead, which can
	// itself keep the unrest up. So it halves with every dampingRounds of that.
	mostDamping, dampingRounds = 30, 80
)

// steadied returns legal duals to price in place of the master's own, which it may overwrite.
func (r *Relaxation) steadied(duals []float64) []float64 {
	if r.unrest == 0 {
		return duals
	}
	share := mostSmoothing * min(4*r.unrest, 1)
	for i, earlier := range r.centre[:min(len(r.centre), len(duals))] {
		duals[i] += share * (earlier - duals[i])
	}
	return r.legal(duals, 1)
}

// diveRestlessShare takes the place of restlessShare in a dive.
const diveRestlessShare = 1

// steady takes how far a round's columns priced below zero at some duals, in all. A dive needs duals
// that follow each step at once, so they are never damped there, and averaged only while they are wild.
// Nor are a branch's: the dual of its row has far to go.
func (r *Relaxation) steady(promise float64, duals []float64, diving bool) {
	if !r.unfocused || !diving && len(r.restriction.Rows)+len(r.restriction.Groups) > 0 {
		return
	}
	_, size := r.rowValue(duals)
	share := promise / (size + math.SmallestNonzeroFloat32)
	if r.centre = duals; diving {
		r.unrest = min(share/diveRestlessShare, 1)
		return
	}
	r.unrest = min(share/restlessShare, 1)
	r.restless += r.unrest
	r.lp.Damping = mostDamping * r.unrest * math.Exp2(-r.restless/dampingRounds)
}
