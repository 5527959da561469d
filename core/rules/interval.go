package rules

import "math"

// interval holds every value that something can take. Rounding is monotone, so it cannot lead out.
type interval struct{ low, high float64 }

func exactly(value float64) interval { return interval{value, value} }

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// over returns the interval of an operation's result.
func (op Op) over(a, b, c interval) interval {
	switch op {
	case OpAdd:
		return interval{a.low + b.low, a.high + b.high}
	case OpSubtract:
		return interval{a.low - b.high, a.high - b.low}
	case OpMultiply:
		return hull(a.low*b.low, a.low*b.high, a.high*b.low, a.high*b.high)
	case OpDivide:
		return hull(a.low/b.low, a.low/b.high, a.high/b.low, a.high/b.high)
	case OpFloorDivide:
		quotient := OpDivide.over(a, b, c)
		return interval{math.Floor(quotient.low), math.Floor(quotient.high)}
	case OpMin:
		return interval{min(a.low, b.low), min(a.high, b.high)}
	case OpMax:
		return interval{max(a.low, b.low), max(a.high, b.high)}
	case OpAtMost:
		return interval{truth(a.high <= b.low), truth(a.low <= b.high)}
	case OpBelow:
		return interval{truth(a.high < b.low), truth(a.low < b.high)}
	}
	switch {
	case a.low > 0:
		return b
	case a.high <= 0:
		return c
	}
	return hull(b.low, b.high, c.low, c.high)
}

func hull(a, b, c, d float64) interval { return interval{min(a, b, c, d), max(a, b, c, d)} }
