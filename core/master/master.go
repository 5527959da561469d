// Package master solves the restricted master problem. Masters only propose: bounds are proved
// by pricing, and solutions by the checker.
package master

import (
	"context"

	"scfsolver/core/column"
	"scfsolver/core/internal/highs"
)

// Master moves the flows and duals of an LP towards an optimum. The LP is the only shared
// state, so one master can take over from another at any round.
type Master interface {
	// Solve may spend about `effort` times its usual work, if it is not exact.
	Solve(ctx context.Context, lp *column.LP, effort float64) (Result, error)
	// Exact tells whether Solve ends at an optimum or proves that there is none.
	Exact() bool
	Name() string
	Close()
}

// Result describes one call of Solve.
type Result struct {
	Status Status
	// Work is in the same unit as pricing's: about the time to read one edge.
	Work int64
}

// Status says what the LP's flows and duals are worth.
type Status int

// The statuses. After the last two, flows and duals mean nothing.
const (
	Approximate Status = iota
	Optimal
	// NoOptimum means infeasible or unbounded.
	NoOptimum
	// Failed means numerical trouble.
	Failed
)

// UseHighsLibrary names the HiGHS shared library. The environment variable SCFSOLVER_HIGHS
// overrides it; without either, the system's libhighs.so.1 is used. The first load is final.
func UseHighsLibrary(path string) { highs.SetDefaultLibrary(path) }
