package listed

import (
	"math"
	"math/rand/v2"

	"scfsolver/core/internal/cuts"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/internal/tree"
)

// cutting is the state of the rounds of cuts at the root.
type cutting struct {
	separators []cuts.Separator
	random     *rand.Rand
	// idleRounds counts the latest rounds that gained little.
	rounds, idleRounds int
	// unused counts, for each cut, the latest solves in which it had no dual.
	unused []int
}

const (
	// Cutting ends after mostIdleRounds in a row that each close less than idleShare of the gap.
	mostIdleRounds, mostRounds = 3, 60
	idleShare                  = 0.01
	// likelyGap stands for the gap while there is no good solution.
	likelyGap = 0.02
)

// rootIterations is the most of one step, so that a hard LP does not hold up its caller.
var rootIterations = threshold.Of(3000, 30)

// round solves the root and adds cuts, and tells whether another round should follow.
func (c *cutting) round(l *lp, v *tree.Visit[*node]) bool {
	l.widen()
	if l.run(v.Cutoff, rootIterations) == highs.IterationLimit {
		return true
	}
	s, solved := l.solve(v.Cutoff)
	if !solved || s.bound >= v.Cutoff {
		return false
	}
	if c.idleRounds++; s.bound-v.Bound > idleShare*min(v.Cutoff-s.bound, likelyGap*math.Abs(s.bound)) {
		c.idleRounds = 0
	}
	v.Bound = max(v.Bound, s.bound)
	var found []cuts.Cut
	if c.rounds++; c.rounds < mostRounds && c.idleRounds < mostIdleRounds {
		vertex := &cuts.Vertex{Problem: l.Problem, Cuts: l.cuts, Values: s.values, Multipliers: l.model.InverseRows(), Random: c.random}
		for _, separate := range c.separators {
			found = append(found, separate(vertex)...)
		}
		l.work += vertex.Work
	}
	c.dropUnused(l, s, min(len(found), 1))
	l.addCuts(found)
	c.unused = append(c.unused, make([]int, len(found))...)
	l.narrow(l.byReducedCosts(s, v.Cutoff))
	l.narrowForGood()
	v.Exclude(v.Cutoff)
	return len(found) > 0
}

// dropUnused removes the cuts that have had no dual for more than some solves.
func (c *cutting) dropUnused(l *lp, s solution, patience int) {
	var dropped []int32
	kept := 0
	for k, cut := range l.cuts {
		if c.unused[k]++; s.duals[len(l.Rows)+k] != 0 || cut.Slack(s.values) < cuts.Tolerance && patience > 0 {
			c.unused[k] = 0
		}
		if c.unused[k] > patience {
			dropped = append(dropped, int32(len(l.Rows)+k))
		} else {
			l.cuts[kept], c.unused[kept] = cut, c.unused[k]
			kept++
		}
	}
	l.cuts, c.unused = l.cuts[:kept], c.unused[:kept]
	l.model.DeleteRows(dropped)
}

// narrowForGood makes the present bounds the problem's, and removes the columns that they hold at zero.
func (l *lp) narrowForGood() {
	var kept, dropped []int32
	for j := range int32(len(l.Columns)) {
		if l.lower[j] == 0 && l.upper[j] == 0 {
			dropped = append(dropped, j)
		} else {
			l.loaded[len(kept)], kept = l.loaded[j], append(kept, j)
		}
	}
	l.Problem, l.cuts, _ = l.part(kept)
	l.loaded = l.loaded[:len(kept)]
	l.model.DeleteColumns(dropped)
	l.countEntries()
}
