package cuts

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/column"
)

const (
	// leastFraction is how far from whole a sum's right-hand side must be. Nearer, its errors are magnified.
	leastFraction = 0.01
	// cancelled is the size of a weight, as a share of the largest multiplier, that is only rounding error.
	cancelled = 1e-12
	// A cut's largest weight is 1, and none is below faintestWeight. It is loosened by safety, for rounding errors.
	faintestWeight, safety = 1e-6, 1e-9
	// leastDistance is how far a cut must lie from the vertex.
	leastDistance = 1e-4
	// mostCosine is how nearly parallel two cuts of a round may be.
	mostCosine = 0.9
	// A round tries up to mostSums columns, and keeps up to mostGomoryCuts.
	mostSums, mostGomoryCuts = 300, 100
	// A cut may have fewEntries, and denseShare of the columns beyond.
	fewEntries, denseShare = 300, 0.1
)

// Gomory finds Gomory's mixed-integer cuts, for any problem. Some multiples of the rows are summed to
// an equation in the variables' distances t from their nearest bounds, where a row's activity counts
// as a variable too. If its right-hand side has the fractional part f, whole solutions obey
//
//	sum(g * t) >= 1
//
// where a weight a has g = max(a/f, -a/(1-f)), and an integer's may first be moved by any whole number.
// That holds for any multipliers.
func Gomory(v *Vertex) (cuts []Cut) {
	var fractional []int
	distance := func(j int) float64 { return column.Fractionality(v.Values[j]) }
	for j, c := range v.Columns {
		if c.Integer && distance(j) >= leastFraction {
			fractional = append(fractional, j)
		}
	}
	slices.SortStableFunc(fractional, func(a, b int) int { return cmp.Compare(distance(b), distance(a)) })
	system := newSystem(v)
	var found []rankedCut
	for _, j := range fractional[:min(len(fractional), mostSums)] {
		if cut, exists := system.round(v.Multipliers(j)); exists {
			found = append(found, cut)
		}
	}
	slices.SortStableFunc(found, func(a, b rankedCut) int { return cmp.Compare(b.distance, a.distance) })
	var taken []rankedCut
	dense := make([]float64, len(v.Columns))
	for _, cut := range found {
		clear(dense)
		for k, j := range cut.Columns {
			dense[j] = cut.Weights[k] / cut.norm
		}
		parallel := func(other rankedCut) bool {
			v.Work += int64(len(other.Columns))
			return other.Activity(dense) > mostCosine*other.norm
		}
		if len(cuts) < mostGomoryCuts && !slices.ContainsFunc(taken, parallel) {
			taken, cuts = append(taken, cut), append(cuts, cut.Cut)
		}
	}
	return cuts
}

type rankedCut struct {
	Cut
	norm, distance float64
}

// system has a vertex's rows and cuts alike.
type system struct {
	*Vertex
	rows []Cut
	// variables are the columns, and then the activities of the rows.
	variables []shifted
}

// shifted is a variable as bound + sign*t. Its bound is infinite if it has none.
type shifted struct {
	bound, sign    float64
	integer, fixed bool
}

func shift(lower, upper, value float64, integer bool) shifted {
	s := shifted{bound: lower, sign: 1, fixed: lower == upper}
	if upper-value < value-lower {
		s.bound, s.sign = upper, -1
	}
	s.integer = integer && s.bound == math.Trunc(s.bound)
	return s
}

func newSystem(v *Vertex) *system {
	s := &system{Vertex: v}
	for _, row := range v.Rows {
		s.rows = append(s.rows, Cut{Lower: row.Lower, Upper: row.Upper})
	}
	for j, c := range v.Columns {
		s.variables = append(s.variables, shift(c.Lower, c.Upper, v.Values[j], c.Integer))
		for k, r := range c.Rows {
			s.rows[r].Columns, s.rows[r].Weights = append(s.rows[r].Columns, int32(j)), append(s.rows[r].Weights, c.Weights[k])
		}
	}
	s.rows = append(s.rows, v.Cuts...)
	for _, row := range s.rows {
		integer := true
		for k, j := range row.Columns {
			integer = integer && v.Columns[j].Integer && row.Weights[k] == math.Trunc(row.Weights[k])
		}
		s.variables = append(s.variables, shift(row.Lower, row.Upper, row.Activity(v.Values), integer))
	}
	return s
}

// addRows adds multiples of the rows to the weights of the columns.
func (s *system) addRows(weights, factors []float64) {
	for r, factor := range factors {
		if row := &s.rows[r]; factor != 0 {
			for k, j := range row.Columns {
				weights[j] += factor * row.Weights[k]
			}
			s.Work += 2 * int64(len(row.Columns))
		}
	}
	s.Work += 10 * int64(len(s.variables))
}

// round returns the cut of some multipliers, if they give a useful one.
func (s *system) round(multipliers []float64) (rankedCut, bool) {
	if len(multipliers) == 0 {
		return rankedCut{}, false
	}
	columns, noise := len(s.Columns), cancelled*max(slices.Max(multipliers), -slices.Min(multipliers))
	weights := make([]float64, len(s.variables))
	for r, factor := range multipliers {
		if math.Abs(factor) <= noise || math.IsInf(s.variables[columns+r].bound, 0) {
			multipliers[r] = 0
		}
		weights[columns+r] = -multipliers[r]
	}
	s.addRows(weights, multipliers)
	side, size := 0.0, 0.0
	for k, weight := range weights {
		if weight != 0 {
			side, size = side-weight*s.variables[k].bound, size+math.Abs(weight*s.variables[k].bound)
		}
	}
	f := side - math.Floor(side)
	if f < leastFraction || f > 1-leastFraction || cancelled*size > Tolerance {
		return rankedCut{}, false
	}
	lower := 1 - cancelled*size
	for k, variable := range s.variables {
		a := variable.sign * weights[k]
		if variable.integer {
			a -= math.Ceil(a - f)
		}
		if weights[k] = 0; math.Abs(a) > noise && !variable.fixed {
			weights[k] = variable.sign * max(a/f, -a/(1-f))
			lower += weights[k] * variable.bound
		}
	}
	s.addRows(weights, weights[columns:])
	return s.tidy(weights[:columns], lower)
}

// tidy makes a cut that an LP solver can handle of sum(weights * x) >= lower, by loosening it.
func (s *system) tidy(weights []float64, lower float64) (cut rankedCut, useful bool) {
	largest := max(slices.Max(weights), -slices.Min(weights))
	if largest < faintestWeight {
		return cut, false
	}
	cut.Lower, cut.Upper = lower/largest, math.Inf(1)
	for j, weight := range weights {
		c := &s.Columns[j]
		switch weight /= largest; {
		case math.Abs(weight) >= faintestWeight && c.Lower < c.Upper:
		case weight <= 0:
			cut.Lower, weight = cut.Lower-weight*c.Lower, 0
		case !math.IsInf(c.Upper, 1):
			cut.Lower, weight = cut.Lower-weight*c.Upper, 0
		default:
			cut.Lower, weight = cut.Lower+(faintestWeight-weight)*c.Lower, faintestWeight
		}
		if weight != 0 {
			cut.Columns, cut.Weights, cut.norm = append(cut.Columns, int32(j)), append(cut.Weights, weight), cut.norm+weight*weight
		}
	}
	cut.Lower -= safety * (1 + math.Abs(cut.Lower))
	cut.norm = math.Sqrt(cut.norm)
	cut.distance = -cut.Slack(s.Values) / cut.norm
	return cut, cut.norm > 0 && cut.distance > leastDistance && float64(len(cut.Columns)) <= fewEntries+denseShare*float64(len(weights))
}
