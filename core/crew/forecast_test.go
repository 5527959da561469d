package crew

import (
	"os"
	"strconv"
	"testing"

	"scfsolver/core/internal/parallel"
	"scfsolver/core/solve"
)

// BenchmarkForecast plans to 1% with SCFSOLVER_THREADS threads that take turns on one core, and predicts the time on a core each.
func BenchmarkForecast(b *testing.B) {
	problem, options := problemFromEnvironment(b), Options{Options: solve.DefaultOptions()}
	threads, err := strconv.Atoi(os.Getenv("SCFSOLVER_THREADS"))
	if err != nil {
		b.Fatal(err)
	}
	options.Gap, options.Threads = 0.01, threads
	for b.Loop() {
		ctx, forecast := parallel.WithForecast(b.Context(), threads)
		plan, err := Solve(ctx, problem, options)
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(forecast.Elapsed().Seconds(), "predicted")
		b.ReportMetric(plan.Objective, "objective")
	}
}
