package classify

import (
	"math"
	"slices"

	"scfsolver/core/graph"
)

// Profile is what the solver needs to know of a network's numbers and shapes.
type Profile struct {
	Rows []RowProfile
	// CostScale is a power of two that brings the costs near 1.
	CostScale float64
	// FlowScale is a power of two that brings typical flows between 1 and largestFlow.
	FlowScale float64
	// Grain divides the cost of every integer solution, but for rounding, and is 0 if no decimal is known to.
	Grain float64
	// WholeCosts tells that Grain is a whole number, and exact.
	WholeCosts bool
	// WellScaled tells that the numbers lie in a range where a floating-point MIP solver is reliable.
	// WellScaledRows leaves the costs aside.
	WellScaled, WellScaledRows bool

	AllInteger, AllReal bool
	// Capped tells whether any edge has a capacity, and Required lists those with a lower bound.
	Capped   bool
	Required []int64
	// General counts an instance's integer edges that can carry more than 1.
	General int64
	// Cycles tells whether a column can be a cycle or a loop.
	Cycles bool
	// Decision tells that every subgraph is Parallel.
	Decision bool
	// LeastCost is that of any tariff, or 0 if none is negative.
	LeastCost float64
	// Covering, Partitioning and Packing count the hard rows of unit weights that are
	// at least 1, exactly 1, and at most 1. Constraints counts all rows that are not free.
	Covering, Partitioning, Packing, Constraints int
}

// SetCover tells whether the problem is to choose columns, each at a cost, so that every row has one.
func (p *Profile) SetCover() bool {
	return p.Decision && p.AllInteger && p.LeastCost == 0 && p.Covering > 0 && p.Covering == p.Constraints
}

// OfSets tells whether it is set covering, partitioning or packing, or a mix of them, if it is an instance.
func (p *Profile) OfSets() bool {
	return p.Decision && p.AllInteger && p.General == 0 && p.Covering+p.Partitioning+p.Packing == p.Constraints
}

// RowProfile describes the weights of a row.
type RowProfile struct {
	// Scale is a power of two that brings the weights near 1.
	Scale float64
	// Grain divides the row's activity in every integer solution, or is 0.
	Grain       float64
	NonNegative bool
}

// Reachable returns a row's bounds in whole solutions. If its weights share a divisor, it can only reach multiples of that.
func (p RowProfile) Reachable(row graph.Row) (lower, upper float64) {
	if p.Grain == 0 || !row.Hard() {
		return row.Lower, row.Upper
	}
	return p.Grain * math.Ceil(row.Lower/p.Grain-nudge(row.Lower)), p.Grain * math.Floor(row.Upper/p.Grain+nudge(row.Upper))
}

// nudge keeps a bound such as 3.0000000000000004 from being rounded to 4.
func nudge(bound float64) float64 {
	const noise = 1e-9
	if bound == math.Trunc(bound) {
		return 0
	}
	return noise
}

// spread gathers the magnitudes of some numbers, and their common divisor.
type spread struct {
	least, most float64
	// divisor divides them all, once they are multiplied by ten to the power of decimals.
	divisor    float64
	decimals   int
	fractional bool
	negative   bool
}

// largestWhole is where float64 stops telling whole numbers apart.
const largestWhole = 1 << 53

// add takes a number that is multiplied by a whole amount, or by any amount.
func (s *spread) add(value float64, wholeAmount bool) {
	if value == 0 {
		return
	}
	size := math.Abs(value)
	if s.most == 0 || size < s.least {
		s.least = size
	}
	s.most, s.negative = max(s.most, size), s.negative || value < 0
	if s.fractional = s.fractional || !wholeAmount; !s.fractional {
		s.divide(size)
	}
}

const (
	// decimalNoise is the relative error of a decimal that was typed, and perhaps scaled once.
	decimalNoise = 0x1p-51
	// A decimal has up to mostDecimals places, and as a whole number is at most largestDecimal.
	mostDecimals, largestDecimal = 15, 1e9
)

// divide narrows the divisor to one of a further number.
func (s *spread) divide(size float64) {
	for ; s.decimals <= mostDecimals; s.decimals, s.divisor = s.decimals+1, 10*s.divisor {
		power := math.Pow10(s.decimals)
		whole, noise, largest := math.Round(size*power), decimalNoise*size*power, largestDecimal
		if s.decimals == 0 {
			noise, largest = 0, largestWhole
		}
		if s.most*power > largest {
			break
		}
		if math.Abs(size*power-whole) <= noise {
			a, b := int64(s.divisor), int64(whole)
			for b != 0 && a != 1 {
				a, b = b, a%b
			}
			s.divisor = float64(a)
			return
		}
	}
	s.fractional = true
}

// grain returns the common divisor, or 0.
func (s *spread) grain() float64 {
	if s.fractional {
		return 0
	}
	return max(s.divisor, 1) / math.Pow10(s.decimals)
}

// wholeGrain is 0 unless the numbers are exactly whole.
func (s *spread) wholeGrain() float64 {
	if s.decimals > 0 {
		return 0
	}
	return s.grain()
}

const (
	// largestScaled keeps the top of a very wide range within what an LP solver handles.
	largestScaled = 1 << 24
	// leastCentre keeps a scale, and its products with any input, finite.
	leastCentre = 1e-200
)

// scale centres the range on 1, in the geometric sense.
func (s *spread) scale() float64 {
	if s.most == 0 {
		return 1
	}
	centre := max(math.Sqrt(s.least)*math.Sqrt(s.most), s.most/largestScaled, leastCentre)
	return math.Exp2(-math.Round(math.Log2(centre)))
}

const (
	// moderate is the limit on both the range and the size of well-scaled numbers.
	moderate = 1e7
	// leastModerateBound is the least well-scaled bound, far above a MIP solver's tolerances.
	leastModerateBound = 1e-4
)

func (s *spread) moderate() bool { return s.most <= moderate*min(s.least, 1) }

// moderateCosts does not depend on their unit, since costs are scaled as a whole.
func (s *spread) moderateCosts() bool {
	if grain := s.wholeGrain(); grain > 0 { // a proof must then tell neighbouring multiples apart
		return s.most <= moderate*grain
	}
	return s.most <= moderate*s.least
}

// Network profiles a network, in time linear in its tariffs.
func Network(n *graph.Network) *Profile {
	p := &Profile{AllInteger: true, Decision: true}
	if n.Limits != nil {
		p.AllInteger, p.AllReal = !slices.Contains(n.Limits.Real, true), !slices.Contains(n.Limits.Real, false)
		for edge, lower := range n.Limits.Lower {
			if p.Capped = p.Capped || !math.IsInf(n.Limits.Capacity[edge], 1); lower > 0 {
				p.Required = append(p.Required, int64(edge))
			}
			if n.Limits.Capacity[edge] > 1 && !n.Limits.Real[edge] {
				p.General++
			}
		}
	}
	real := make([]bool, n.Tariffs.Count())
	for _, s := range n.Subgraphs {
		p.Decision = p.Decision && s.Shape == graph.Parallel
		p.Cycles = p.Cycles || s.Shape == graph.Cyclic || math.IsInf(s.Supply, 1)
		for edge, tariff := range s.EdgeTariff {
			real[tariff] = real[tariff] || !n.Integer(s.FirstEdge+int64(edge))
		}
	}
	var costs spread
	weights := make([]spread, len(n.Rows))
	for tariff, cost := range n.Tariffs.Cost {
		costs.add(cost, !real[tariff])
		p.LeastCost = min(p.LeastCost, cost)
		rows, values := n.Tariffs.Entries(int32(tariff))
		for k, row := range rows {
			weights[row].add(values[k], !real[tariff])
		}
	}
	for _, s := range n.Subgraphs {
		if s.Rules != nil && s.Rules.LargestCost > 0 {
			costs.add(s.Rules.LargestCost, s.Rules.WholeCosts)
			costs.divide(1)
		}
	}
	p.WellScaledRows = true
	for r, row := range n.Rows {
		w := &weights[r]
		p.Rows = append(p.Rows, RowProfile{Scale: w.scale(), Grain: w.wholeGrain(), NonNegative: !w.negative})
		p.WellScaledRows = p.WellScaledRows && w.moderate()
		p.count(row, w.least == 1 && w.most == 1 && !w.negative)
		if !row.Hard() && !row.Free() {
			costs.add(row.Penalty, w.wholeGrain() > 0 && row.Lower == math.Trunc(row.Lower) && row.Upper == math.Trunc(row.Upper))
		}
	}
	p.CostScale, p.Grain = costs.scale(), costs.grain()
	if p.WholeCosts = costs.wholeGrain() > 0; !p.WholeCosts && costs.most > moderate*p.Grain {
		p.Grain = 0 // no bound is accurate enough to be rounded to it
	}
	p.scaleFlows(n)
	p.WellScaled = p.WellScaledRows && costs.moderateCosts()
	return p
}

// largestFlow leaves an LP solver's absolute tolerances well above the rounding error.
const largestFlow = 1 << 12

// scaleFlows goes by the rows' bounds, and only without any by capacities, which are often a
// stand-in for infinity.
func (p *Profile) scaleFlows(n *graph.Network) {
	var sizes []float64
	note := func(bound float64) {
		if size := math.Abs(bound); size > 0 && !math.IsInf(size, 0) {
			sizes = append(sizes, size)
		}
	}
	for r, row := range n.Rows {
		note(row.Lower * p.Rows[r].Scale)
		note(row.Upper * p.Rows[r].Scale)
	}
	fromRows := len(sizes)
	if n.Limits != nil {
		for edge, lower := range n.Limits.Lower {
			note(lower)
			note(n.Limits.Capacity[edge])
		}
	}
	if p.FlowScale = 1; len(sizes) == 0 {
		return
	}
	p.WellScaledRows = p.WellScaledRows && slices.Max(sizes) <= moderate && slices.Min(sizes) >= leastModerateBound
	reach := farBeyond * p.evidentFlow(n)
	if near := slices.DeleteFunc(slices.Clone(sizes[:fromRows]), func(size float64) bool { return size > reach }); len(near) > 0 {
		sizes = near
	} else if sizes = sizes[fromRows:]; len(sizes) == 0 {
		return
	}
	slices.Sort(sizes)
	typical := max(sizes[len(sizes)/2], leastCentre)
	p.FlowScale = math.Exp2(math.Round(math.Log2(min(max(typical, 1), largestFlow) / typical)))
}

// farBeyond is how many times the evident flow a row's bound must be, to say nothing about flows.
const farBeyond = 1e6

// evidentFlow is the largest flow that a supply or a hard bound asks for, and at least 1.
func (p *Profile) evidentFlow(n *graph.Network) float64 {
	largest := 1.0
	for _, s := range n.Subgraphs {
		if !math.IsInf(s.Supply, 1) {
			largest = max(largest, s.Supply)
		}
	}
	for r, row := range n.Rows {
		if row.Hard() {
			largest = max(largest, max(row.Lower, -row.Upper)*p.Rows[r].Scale)
		}
	}
	if n.Limits != nil && len(n.Limits.Lower) > 0 {
		largest = max(largest, slices.Max(n.Limits.Lower))
	}
	return largest
}

func (p *Profile) count(row graph.Row, unit bool) {
	if row.Free() {
		return
	}
	p.Constraints++
	switch {
	case !unit || !row.Hard():
	case row.Lower == 1 && row.Upper == 1:
		p.Partitioning++
	case row.Lower == 1 && math.IsInf(row.Upper, 1):
		p.Covering++
	case row.Lower <= 0 && row.Upper == 1:
		p.Packing++
	}
}
