package rules

import "math"

// Steepest returns the most that a sequence's cost can change for each unit of a resource. It is
// infinite if the cost can jump, or if the resource does not just grow by constants and feeds no other.
func (b *Bounder) Steepest(set *Set, q *Sequence, resource int) (steepest float64) {
	if g := set.Growth(q, resource); !g.Kept || !g.Exact {
		return math.Inf(1)
	}
	b.state = b.state[:0]
	for _, declared := range set.Resources {
		b.state = append(b.state, interval{0, float64(declared.Limit)})
	}
	for _, move := range q.moves {
		p := move.Program
		if p == nil {
			continue
		}
		b.evaluate(p)
		slopes := make([]float64, len(p.Constants))
		for _, loaded := range p.Loads {
			slopes = append(slopes, truth(int(loaded) == resource))
		}
		for _, i := range p.Instructions {
			slopes = append(slopes, i.slope(slopes, b.values))
		}
		for _, s := range p.Stores {
			if slopes[s.Register] > 0 {
				return math.Inf(1)
			}
		}
		steepest += slopes[p.Cost]
	}
	return steepest
}

// slope takes the slopes and the values of the registers.
func (i instruction) slope(slopes []float64, values []interval) float64 {
	a, b := slopes[i.Operands[0]], slopes[i.Operands[1]]
	size := func(operand int) float64 {
		return max(-values[i.Operands[operand]].low, values[i.Operands[operand]].high)
	}
	switch {
	case i.Op == OpWhere && a == 0:
		return max(b, slopes[i.Operands[2]])
	case math.IsInf(a+b, 1):
	case i.Op == OpAdd || i.Op == OpSubtract || a+b == 0:
		return a + b
	case i.Op == OpMin || i.Op == OpMax:
		return max(a, b)
	case i.Op == OpMultiply:
		return a*size(1) + b*size(0)
	case i.Op == OpDivide && b == 0:
		return a / values[i.Operands[1]].low
	}
	return math.Inf(1)
}

// LeastCostBeyond returns a bound on the cost of a sequence less slope times a resource, from the states of
// LeastCostFrom. The slope must be at least the Steepest, so that the least is where the resource is highest.
func (b *Bounder) LeastCostBeyond(set *Set, q *Sequence, least []int64, resource int, slope float64) float64 {
	if cost := b.LeastCostFrom(set, q, least); math.IsInf(cost, 1) {
		return cost
	}
	own, highest := least[resource], int64(set.Resources[resource].Limit)-set.Growth(q, resource).Offset
	least[resource], b.lenient = highest, true // conditions may forbid the highest, and not what is lower
	cost := b.LeastCostFrom(set, q, least)
	least[resource], b.lenient = own, false
	return cost - slope*float64(highest)
}
