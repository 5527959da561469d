// Package threshold lets tests reach, on instances that an oracle can solve, the code that only
// large ones switch on.
package threshold

import "os"

var lowered = os.Getenv("SCFSOLVER_TEST_LOW_THRESHOLDS") != ""

// Of returns the usual value of a threshold, unless the process was started with low ones.
// The choice may change a solve's course, but never its answer.
func Of[T int | int64 | float64](usual, low T) T {
	if lowered {
		return low
	}
	return usual
}
