package rules

import (
	"errors"
	"fmt"
	"math"
)

// term is an expression for one edge, with its data put in and all that is then known of it.
// Operands are earlier terms.
type term struct {
	op       Op
	operands [3]int32
	interval
	trend
	whole bool
	// If base is not -1, the term is at least that resource plus offset; if shifted, exactly that.
	base    int32
	offset  float64
	shifted bool
}

const (
	noBase = -1
	// largest bounds every term, so that whole numbers stay exact.
	largest = 1e15
)

func (t *term) constant() bool { return t.low == t.high }

type terms []term

func (list *terms) push(t term) int32 {
	*list = append(*list, t)
	return int32(len(*list) - 1)
}

func (list *terms) number(value float64) int32 {
	return list.push(term{op: OpNumber, interval: exactly(value), whole: value == math.Trunc(value), base: noBase})
}

func (list *terms) value(resource int, limit int32) int32 {
	return list.push(term{
		op: OpValue, interval: interval{0, float64(limit)}, trend: trend{rising: 1 << resource},
		whole: true, base: int32(resource), shifted: true,
	})
}

// apply adds an operation, unless its result is a constant or one of its operands.
func (list *terms) apply(op Op, operands [3]int32) (int32, error) {
	a, b, c := &(*list)[operands[0]], &(*list)[operands[1]], &(*list)[operands[2]]
	if (op == OpDivide || op == OpFloorDivide) && b.low <= 0 {
		return 0, errors.New("a divisor can be zero or negative")
	}
	t := term{op: op, operands: operands, interval: op.over(a.interval, b.interval, c.interval), base: noBase}
	if !(max(-t.low, t.high) <= largest) {
		return 0, fmt.Errorf("a value can lie beyond ±%g", largest)
	}
	if t.constant() {
		return list.number(t.low), nil
	}
	if same := op.sameAs(a, b); same >= 0 {
		return operands[same], nil
	}
	t.describe(a, b, c)
	return list.push(t), nil
}

// sameAs returns the operand that the result always equals, or -1.
func (op Op) sameAs(a, b *term) int {
	is := func(t *term, value float64) bool { return t.interval == exactly(value) }
	switch {
	case (op == OpAdd || op == OpSubtract) && is(b, 0), op == OpMultiply && is(b, 1),
		op == OpMin && a.high <= b.low, op == OpMax && a.low >= b.high:
		return 0
	case op == OpAdd && is(a, 0), op == OpMultiply && is(a, 1),
		op == OpMin && b.high <= a.low, op == OpMax && b.low >= a.high, op == OpWhere && a.low > 0:
		return 1
	case op == OpWhere && a.high <= 0:
		return 2
	}
	return -1
}

// describe derives a term's trend, wholeness and base from its operands'.
func (t *term) describe(a, b, c *term) {
	t.whole, t.trend = a.whole && b.whole, a.or(b.trend)
	switch t.op {
	case OpAdd:
		if a.base == noBase {
			a, b = b, a
		}
		t.base, t.offset, t.shifted = a.base, a.offset+b.low, a.shifted && b.constant()
	case OpSubtract:
		t.trend = a.or(b.reversed())
		t.base, t.offset, t.shifted = a.base, a.offset-b.high, a.shifted && b.constant()
	case OpMultiply:
		t.trend = a.signed(b.high > 0, b.low < 0).or(b.signed(a.high > 0, a.low < 0))
	case OpDivide, OpFloorDivide:
		t.whole, t.trend = t.op == OpFloorDivide, a.or(b.signed(a.low < 0, a.high > 0))
	case OpMin:
		t.takeLesserBase(a, b)
	case OpMax:
		if a.base == noBase {
			a = b
		}
		t.base, t.offset = a.base, a.offset
	case OpAtMost, OpBelow:
		t.whole, t.trend = true, b.or(a.reversed())
	case OpWhere:
		t.whole, t.trend = b.whole && c.whole, b.or(c.trend).or(a.signed(b.high > c.low, b.low < c.high))
		t.takeLesserBase(b, c)
	}
}

func (t *term) takeLesserBase(a, b *term) {
	if a.base == b.base {
		t.base, t.offset = a.base, min(a.offset, b.offset)
	}
}
