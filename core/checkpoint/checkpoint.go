// Package checkpoint stores the state of a solve in a file that a crash never leaves half-written.
// The state is in the terms of the user's problem, so that it outlives changes to presolve and to
// the generator. docs/checkpoints.md describes the format.
package checkpoint

import (
	"math"

	"scfsolver/core/column"
)

// State is what a checkpoint holds. Objectives, bounds and duals are those of the problem as a
// minimisation. Of a route, only Edges, Items, Group and Flow are stored.
type State struct {
	Problem Fingerprint
	// Outdated tells that it was read from format 1, whose layout is today's, but not its meaning.
	Outdated bool
	// Runs counts the runs that have resumed from it.
	Runs uint64
	// Whole and Relaxed are apart, as a fractional solution does not solve the problem, and a bound
	// from branching does not bound its relaxation.
	Whole, Relaxed Standing
	// Proof has the duals that prove RootBound, which bounds both.
	RootBound float64
	Proof     Duals
	// Columns and Duals are the root's master problem and its latest solution.
	Columns []column.Route
	Duals   Duals
}

// Standing is the best solution, which may be nil, and the best bound.
type Standing struct {
	Solution *Solution
	Bound    float64
}

// Solution is a feasible solution.
type Solution struct {
	Objective float64
	// Searched tells that a strategy found it, as opposed to a rounding.
	Searched bool
	Routes   []column.Route
	// Notes is what else a model needs to present it.
	Notes []byte
}

// Duals holds the multipliers that are not zero.
type Duals struct{ Sets, Vertices, Edges []Dual }

// Dual is the multiplier of the set, vertex or edge with a number.
type Dual struct {
	Index int64
	Value float64
}

// Sparse lists the values that are finite and not zero.
func Sparse(values []float64) (duals []Dual) {
	for i, value := range values {
		if value != 0 && math.Abs(value) <= math.MaxFloat64 {
			duals = append(duals, Dual{int64(i), value})
		}
	}
	return duals
}

// Dense is the reverse of Sparse. It leaves out what does not fit the length, or is not finite.
func Dense(duals []Dual, length int) []float64 {
	values := make([]float64, length)
	for _, dual := range duals {
		if dual.Index >= 0 && dual.Index < int64(length) && math.Abs(dual.Value) <= math.MaxFloat64 {
			values[dual.Index] = dual.Value
		}
	}
	return values
}

// NewState returns the state of a problem of which nothing is known.
func NewState(problem Fingerprint) *State {
	none := math.Inf(-1)
	return &State{Problem: problem, Whole: Standing{Bound: none}, Relaxed: Standing{Bound: none}, RootBound: none}
}

// Standing returns the part that belongs to one kind of run.
func (s *State) Standing(relaxed bool) *Standing {
	if relaxed {
		return &s.Relaxed
	}
	return &s.Whole
}
