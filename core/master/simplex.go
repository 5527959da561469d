package master

import (
	"context"
	"fmt"
	"math"

	"scfsolver/core/column"
)

// Simplex is an exact master. It gives a Backend only the LP's differences from the last call, so
// that every solve starts from the previous basis.
type Simplex struct {
	name    string
	open    func(context.Context) (Backend, error)
	backend Backend
	epoch   int
	mirrored
}

// NewSimplex returns a master that loads HiGHS on first use.
func NewSimplex() *Simplex { return NewSimplexOn("highs", openHighs) }

// NewSimplexOn returns a master on another solver. It opens a backend on first use, and a new one
// whenever the LP is rebuilt.
func NewSimplexOn(name string, open func(context.Context) (Backend, error)) *Simplex {
	return &Simplex{name: name, open: open}
}

// Exact implements Master.
func (*Simplex) Exact() bool { return true }

// Name implements Master.
func (s *Simplex) Name() string { return s.name }

// Close implements Master.
func (s *Simplex) Close() {
	if s.backend != nil {
		s.backend.Close()
	}
	s.backend, s.mirrored = nil, mirrored{}
}

// Solve implements Master.
func (s *Simplex) Solve(ctx context.Context, lp *column.LP, _ float64) (Result, error) {
	if s.backend == nil || s.epoch != lp.Epoch {
		s.Close()
		backend, err := s.open(ctx)
		if err != nil {
			return Result{}, err
		}
		s.backend, s.epoch = backend, lp.Epoch
	}
	edits := s.differences(lp)
	size := float64(s.entries + int64(len(s.rows)+len(s.columns)))
	if lp.MostWork > 0 {
		edits.MostIterations = int(min(math.Ceil(lp.MostWork/iterationWork(size)), math.MaxInt32))
	}
	solution, err := s.backend.Solve(ctx, edits)
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		s.Close() // it may have missed the edits
		return Result{}, err
	}
	result := Result{Status: solution.Status, Work: int64(SimplexWork(size, float64(max(solution.Iterations, 0))))}
	switch {
	case len(s.columns) == 0:
		result.Status = solveEmpty(lp)
	case solution.Status != Optimal:
	case len(solution.Values) != len(s.columns) || len(solution.Duals) != len(s.rows):
		return Result{}, fmt.Errorf("%s gave %d values and %d duals, for %d columns and %d rows",
			s.Name(), len(solution.Values), len(solution.Duals), len(s.columns), len(s.rows))
	default:
		s.read(lp, solution.Values, solution.Duals)
	}
	return result, nil
}

// SimplexWork is that of some iterations on an LP whose entries, rows and columns add up to size.
func SimplexWork(size, iterations float64) float64 {
	return 100_000 + 100*size + iterationWork(size)*iterations
}

func iterationWork(size float64) float64 { return 10_000 + 3*size }

// solveEmpty stands in for the backend, which need not judge a model without columns.
func solveEmpty(lp *column.LP) Status {
	clear(lp.Duals)
	for _, row := range lp.Rows {
		if row.Violation(0) > 0 {
			return NoOptimum
		}
	}
	return Optimal
}
