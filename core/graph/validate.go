package graph

import "math"

// Validate returns an InputError for the first fault in the instance. Everything else in the
// solver assumes that it has passed.
func (in *Instance) Validate() error {
	edges := len(in.Tail)
	for _, length := range []int{len(in.Head), len(in.Cost), len(in.Lower), len(in.Capacity), len(in.Domain)} {
		if length != edges {
			return Invalid("the edge arrays differ in length: %d and %d", edges, length)
		}
	}
	if edges+len(in.Balance) > MaxElements || in.Sets.Count() > MaxElements-len(in.Balance) {
		return Invalid("an instance may have at most %d vertices and edges, or vertices and sets", MaxElements)
	}
	if err := in.validateBalances(); err != nil {
		return err
	}
	for edge := range edges {
		if err := in.validateEdge(edge); err != nil {
			return err
		}
	}
	if err := in.validateRules(); err != nil {
		return err
	}
	return in.Sets.validate(edges)
}

// Balanced tells whether balances with this sum, and this sum of magnitudes, cancel up to
// rounding. Integer balances below 2^53 cancel only exactly.
func Balanced(sum, magnitude float64) bool {
	return math.Abs(sum) <= min(1e-12*magnitude, 0.5)
}

func usable(value float64) bool { return math.Abs(value) <= MaxMagnitude }

func (in *Instance) validateBalances() error {
	sum, magnitude := 0.0, 0.0
	for vertex, balance := range in.Balance {
		if !usable(balance) {
			return Invalid("vertex %d: balance %g is not a number within ±%g", vertex, balance, MaxMagnitude)
		}
		sum += balance
		magnitude += math.Abs(balance)
	}
	if !Balanced(sum, magnitude) {
		return Invalid("the balances sum to %g, not to 0", sum)
	}
	return nil
}

func (in *Instance) validateEdge(edge int) error {
	for _, vertex := range [2]int64{in.Tail[edge], in.Head[edge]} {
		if vertex < 0 || vertex >= int64(len(in.Balance)) {
			return Invalid("edge %d: vertex %d does not exist (there are %d, counted from 0)", edge, vertex, len(in.Balance))
		}
	}
	lower, capacity := in.Lower[edge], in.Capacity[edge]
	switch {
	case !usable(in.Cost[edge]):
		return Invalid("edge %d: cost %g is not a number within ±%g", edge, in.Cost[edge], MaxMagnitude)
	case !usable(lower) || lower < 0:
		return Invalid("edge %d: lower bound %g is not a number from 0 to %g", edge, lower, MaxMagnitude)
	case !usable(capacity) && !math.IsInf(capacity, 1):
		return Invalid("edge %d: capacity %g is neither infinity nor a number up to %g", edge, capacity, MaxMagnitude)
	case in.Domain[edge] > Real:
		return Invalid("edge %d: unknown domain %d", edge, in.Domain[edge])
	case in.Upper(edge) < lower:
		return Invalid("edge %d: capacity %g is below its lower bound %g", edge, in.Upper(edge), lower)
	}
	return nil
}

func (s *Sets) validate(edges int) error {
	count := s.Count()
	if count == 0 {
		return nil
	}
	if len(s.Upper) != count || len(s.Penalty) != count || len(s.Start) != count+1 || len(s.Weight) != len(s.Edge) || s.Start[0] != 0 {
		return Invalid("the set arrays differ in length")
	}
	lastSet := make([]int32, edges) // one more than the last set that held the edge
	for set := range count {
		if s.Start[set] > s.Start[set+1] || s.Start[set+1] > int64(len(s.Edge)) {
			return Invalid("%s: its entries lie outside the arrays", s.Describe(set))
		}
		if err := s.validateBounds(set); err != nil {
			return err
		}
		members, weights := s.Entries(set)
		for k, edge := range members {
			switch {
			case edge < 0 || edge >= int64(edges):
				return Invalid("%s: edge %d does not exist (there are %d, counted from 0)", s.Describe(set), edge, edges)
			case lastSet[edge] == int32(set+1):
				return Invalid("%s: edge %d is repeated", s.Describe(set), edge)
			case !usable(weights[k]):
				return Invalid("%s: weight %g of edge %d is not a number within ±%g", s.Describe(set), weights[k], edge, MaxMagnitude)
			}
			lastSet[edge] = int32(set + 1)
		}
	}
	return nil
}

func (s *Sets) validateBounds(set int) error {
	lower, upper, penalty := s.Lower[set], s.Upper[set], s.Penalty[set]
	switch {
	case !usable(lower) && !math.IsInf(lower, -1):
		return Invalid("%s: lower bound %g is neither -infinity nor a number within ±%g", s.Describe(set), lower, MaxMagnitude)
	case !usable(upper) && !math.IsInf(upper, 1):
		return Invalid("%s: upper bound %g is neither infinity nor a number within ±%g", s.Describe(set), upper, MaxMagnitude)
	case lower > upper:
		return Invalid("%s: lower bound %g is above upper bound %g", s.Describe(set), lower, upper)
	case penalty < 0 || !usable(penalty) && !math.IsInf(penalty, 1):
		return Invalid("%s: penalty %g is not a number from 0 to %g", s.Describe(set), penalty, MaxMagnitude)
	}
	return nil
}
