// Package check judges solutions and bounds against the original instance. It shares no code
// with presolve or the solver, so that their faults cannot hide themselves.
package check

import (
	"fmt"
	"math"
	"math/big"

	"scfsolver/core/graph"
)

// Tolerance is the violation allowed where flows or weights are not whole. It shrinks with
// weights below 1, and grows only by the rounding error of very large terms.
const Tolerance = 1e-6

const roundingShare = 1e-13

// mostViolations is the number that a report spells out.
const mostViolations = 50

// Report is a verdict on a solution.
type Report struct {
	// Objective includes penalties, and is in the instance's own sense.
	Objective  float64
	Violations []string
	omitted    int
}

// Fail records a violation.
func (r *Report) Fail(format string, arguments ...any) {
	if len(r.Violations) < mostViolations {
		r.Violations = append(r.Violations, fmt.Sprintf(format, arguments...))
		return
	}
	r.omitted++
	r.Violations = append(r.Violations[:mostViolations], fmt.Sprintf("and %d more", r.omitted))
}

// Err returns the first violation as an error, or nil.
func (r *Report) Err() error {
	if len(r.Violations) == 0 {
		return nil
	}
	return fmt.Errorf("the solution is not valid: %s", r.Violations[0])
}

// sum adds products of weights and flows, and exactly while they are all whole.
type sum struct {
	value, magnitude, heaviest float64
	inexact                    bool
	// wide takes over from value once that could lose a unit.
	wide *big.Float
}

const widePrecision = 256

func (s *sum) add(weight, flow float64, realEdge bool) {
	s.heaviest = max(s.heaviest, math.Abs(weight))
	s.inexact = s.inexact || realEdge || weight != math.Trunc(weight)
	if flow == 0 {
		return
	}
	if s.magnitude += math.Abs(weight * flow); s.magnitude >= 1<<53 && s.wide == nil {
		s.wide = big.NewFloat(s.value).SetPrec(widePrecision)
	}
	if s.value += weight * flow; s.wide != nil {
		term := big.NewFloat(weight).SetPrec(widePrecision)
		s.value, _ = s.wide.Add(s.wide, term.Mul(term, big.NewFloat(flow))).Float64()
	}
}

func (s *sum) outside(lower, upper float64) bool {
	slack := 0.0
	if s.inexact || lower != math.Trunc(lower) || upper != math.Trunc(upper) {
		slack = Tolerance*min(s.heaviest, 1) + roundingShare*s.magnitude
	}
	return s.value < lower-slack || s.value > upper+slack
}

// Flow checks one value per edge of a valid instance. If relaxed, it need not be whole.
func Flow(in *graph.Instance, flow []float64, relaxed bool) *Report {
	report := &Report{}
	if len(flow) != len(in.Tail) {
		report.Fail("there are %d flows for %d edges", len(flow), len(in.Tail))
		return report
	}
	isReal := func(edge int64) bool { return relaxed || in.Domain[edge] == graph.Real }
	var cost sum
	net := make([]sum, len(in.Balance))
	for e, x := range flow {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			report.Fail("edge %d carries %g", e, x)
			return report
		}
		var own sum
		realEdge := isReal(int64(e))
		if own.add(1, x, realEdge); own.outside(in.Lower[e], in.Upper(e)) {
			report.Fail("edge %d carries %.15g, outside its bounds %g to %g", e, x, in.Lower[e], in.Upper(e))
		}
		if !realEdge && x != math.Trunc(x) {
			report.Fail("edge %d carries %.15g, which is not whole", e, x)
		}
		cost.add(in.Cost[e], x, realEdge)
		net[in.Tail[e]].add(1, x, realEdge)
		net[in.Head[e]].add(-1, x, realEdge)
	}
	for v, balance := range in.Balance {
		if net[v].outside(balance, balance) {
			report.Fail("vertex %d sends out %.15g net, and its balance is %.15g", v, net[v].value, balance)
		}
	}
	report.Objective = cost.value
	for set := range in.Sets.Count() {
		var total sum
		edges, weights := in.Sets.Entries(set)
		for k, edge := range edges {
			total.add(weights[k], flow[edge], isReal(edge))
		}
		lower, upper, penalty := in.Sets.Lower[set], in.Sets.Upper[set], in.Sets.Penalty[set]
		if !math.IsInf(penalty, 1) {
			report.Objective += in.Sense() * penalty * max(lower-total.value, total.value-upper, 0)
		} else if total.outside(lower, upper) {
			report.Fail("%s sums to %.15g, outside its bounds %.15g to %.15g", in.Sets.Describe(set), total.value, lower, upper)
		}
	}
	return report
}
