package graph

// ScaledRow is a row as an LP solver gets it. A soft one has a column that raises it, and one that
// lowers it.
type ScaledRow struct {
	Lower, Upper float64
	// LeastViolation has the lower bounds of those two columns.
	LeastViolation [2]float64
}

// farBound is the size from which a bound drowns the flows of its row in rounding error.
const farBound = 1e9

// Scaled multiplies the row by a factor. A soft row whose bounds are far from zero is moved there,
// and its violation is then counted from that of no flow. This changes the objective by a
// constant, and neither flows nor duals.
func (r Row) Scaled(factor float64) ScaledRow {
	lower, upper := r.Lower*factor, r.Upper*factor
	switch {
	case r.Hard():
	case lower > farBound:
		return ScaledRow{0, upper - lower, [2]float64{-lower, 0}}
	case upper < -farBound:
		return ScaledRow{lower - upper, 0, [2]float64{0, upper}}
	}
	return ScaledRow{Lower: lower, Upper: upper}
}
