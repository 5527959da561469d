package master

import (
	"cmp"
	"context"
	"math"

	"scfsolver/core/internal/highs"
)

const (
	// tolerance is that of scaled flows and reduced costs, and lastTolerance that of the last retry.
	tolerance, lastTolerance = 1e-9, 1e-7
	// HiGHS drops or refuses the entries beyond these.
	smallestEntry, largestEntry = 1e-12, 1e20
)

// highsBackend is HiGHS's simplex method.
type highsBackend struct{ *highs.Session }

func openHighs(ctx context.Context) (Backend, error) {
	session, err := highs.Open()
	if err != nil {
		return nil, err
	}
	err = session.Do(ctx, func(model *highs.Model) {
		model.SetOption("solver", "simplex")
		model.SetOption("simplex_strategy", 0) // primal after new columns, dual after new bounds
		model.SetOption("primal_feasibility_tolerance", tolerance)
		model.SetOption("dual_feasibility_tolerance", tolerance)
		model.SetOption("small_matrix_value", smallestEntry)
		model.SetOption("large_matrix_value", largestEntry)
	})
	if err != nil {
		session.Close()
		return nil, err
	}
	return highsBackend{session}, nil
}

func (h highsBackend) Solve(ctx context.Context, e *Edits) (Solution, error) {
	solution := Solution{Status: Failed}
	err := h.Do(ctx, func(model *highs.Model) {
		model.DeleteColumns(e.DeletedColumns)
		model.ChangeColumns(e.Columns.Index, e.Columns.Cost, e.Columns.Lower, e.Columns.Upper)
		model.ChangeRows(e.Rows.Index, e.Rows.Lower, e.Rows.Upper)
		model.AddRows(e.NewRows.forHighs())
		model.AddColumns(e.NewColumns.forHighs())
		model.SetOption("simplex_iteration_limit", cmp.Or(e.MostIterations, math.MaxInt32))
		status := runWithRetries(ctx, model)
		if solution.Iterations = model.Count("simplex_iteration_count"); status == highs.Optimal {
			solution.Status = Optimal
			solution.Values, _, solution.Duals = model.Solution()
		} else if decided(status) {
			solution.Status = NoOptimum
		}
	})
	if err != nil {
		return Solution{}, err // HiGHS may still be writing to the solution
	}
	return solution, nil
}

func (v *Vectors) forHighs() *highs.Vectors {
	return &highs.Vectors{Cost: v.Cost, Lower: v.Lower, Upper: v.Upper, Start: v.Start, Index: v.Index, Value: v.Value}
}

func decided(status highs.Status) bool { return status >= highs.Optimal && status <= highs.Unbounded }

// runWithRetries falls back on a cold start, and then on HiGHS's own tolerances without presolve.
func runWithRetries(ctx context.Context, model *highs.Model) highs.Status {
	status := model.Run()
	for attempt := 0; attempt < 2 && !decided(status) && status != highs.IterationLimit && ctx.Err() == nil; attempt++ {
		if attempt == 1 {
			model.SetOption("presolve", "off")
			model.SetOption("primal_feasibility_tolerance", lastTolerance)
			model.SetOption("dual_feasibility_tolerance", lastTolerance)
		}
		model.Forget()
		status = model.Run()
	}
	return status
}
