package solve

import (
	"fmt"
	"math"

	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
)

// Former is an instance as the release that wrote checkpoints of format 1 built it from the same
// input. Its graph and its sets' edges are today's.
type Former struct {
	*graph.Instance
	// Spare lists the edges that carry the unused part of a supply, which may have grown since.
	Spare []int64
}

// migrate brings a state of format 1 up to date. That release's searches could prove false bounds,
// so only the root's stands. If it also built the problem differently, none does, and the duals
// have to prove one again.
func (c *coordinator) migrate(state *checkpoint.State, problem checkpoint.Fingerprint) {
	if state.Problem != problem {
		state.Problem, state.RootBound = problem, math.Inf(-1)
		c.takeOver(&state.Whole, false)
		c.takeOver(&state.Relaxed, true)
	}
	state.Whole.Bound, state.Relaxed.Bound = state.RootBound, state.RootBound
}

// takeOver gives a solution of the former problem its cost in today's, or drops it.
func (c *coordinator) takeOver(standing *checkpoint.Standing, relaxed bool) {
	if standing.Solution == nil {
		return
	}
	if err := parallel.Protect(func() error { return c.options.Codec.TakeOver(standing.Solution, relaxed) }); err != nil {
		standing.Solution = nil
		c.warnings = append(c.warnings, fmt.Sprintf("%s: an earlier release read the problem otherwise, and its solution is left out: %v", c.options.Checkpoint, err))
	}
}

func (s *instanceCodec) FormerFingerprint() (checkpoint.Fingerprint, error) {
	if s.former == nil {
		return checkpoint.OfFormerInstance(s.in), nil
	}
	return checkpoint.OfFormerInstance(s.former.Instance), nil
}

func (s *instanceCodec) TakeOver(solution *checkpoint.Solution, relaxed bool) (err error) {
	if s.former != nil {
		for _, edge := range s.former.Spare {
			if source := s.in.Tail[edge]; s.in.Balance[source] > s.former.Balance[source] {
				solution.Routes = append(solution.Routes, column.Route{Edges: []int64{edge}, Flow: s.in.Balance[source] - s.former.Balance[source]})
			}
		}
	}
	solution.Objective, err = (&instanceCodec{in: s.in, relaxed: relaxed}).Verify(solution)
	return err
}
