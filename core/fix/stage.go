package fix

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/relax"
)

// stage is a partial plan with its relaxation.
type stage struct {
	// fixed has whole flows, and the state's columns have the rest, which sums to open. A complete plan has the root's state.
	fixed []column.Path
	state *relax.Snapshot
	// outlook is what the plan may cost once all is fixed, and infinite where that is not known.
	open, outlook float64
	// work is that of the attempt that led here.
	work int64
}

// leastOpen is the flow below which a plan counts as complete.
const leastOpen = 0.5

// unjudged returns a stage that any attempt beats.
func (s *Search) unjudged(fixed, loose []column.Path) *stage {
	g := &stage{fixed: fixed, state: s.Root, outlook: math.Inf(1)}
	if open := flowOf(loose); open >= leastOpen {
		state := *s.Root
		state.Columns, g.state, g.open = loose, &state, open
	}
	return g
}

// loose returns the columns with flow that is not fixed.
func (g *stage) loose() []column.Path {
	if g.open == 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(g.state.Columns), func(path column.Path) bool { return path.Flow == 0 })
}
