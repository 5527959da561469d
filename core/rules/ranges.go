package rules

import (
	"fmt"
	"slices"
	"strings"
)

// Ranges holds, for each resource, all the values that some paths can have. It is for explaining
// why a step is forbidden to them all.
type Ranges []interval

// Start returns the ranges of a path that has taken no step.
func (d *Declaration) Start() Ranges { return make(Ranges, len(d.Resources)) }

// Join returns ranges that hold both. The receiver may be nil.
func (r Ranges) Join(other Ranges) Ranges {
	joined := slices.Clone(other)
	for k, own := range r {
		joined[k] = interval{min(own.low, other[k].low), max(own.high, other[k].high)}
	}
	return joined
}

// Open widens ranges, in place, up to the limits.
func (d *Declaration) Open(r Ranges) {
	for k := range r {
		r[k].high = float64(d.Resources[k].Limit)
	}
}

// Along returns the ranges after an edge, or else the rule that all their values break there.
func (d *Declaration) Along(edge int64, before Ranges) (after Ranges, broken string) {
	step, data := d.Of(edge)
	if step == nil {
		return slices.Clone(before), ""
	}
	e := estimate{before, data, map[*Expr]interval{}}
	after = slices.Clone(before)
	for r, update := range step.Update {
		if update == nil {
			continue
		}
		value, resource := e.of(update), d.Resources[r]
		switch {
		case value.low > float64(resource.Limit):
			return nil, fmt.Sprintf("takes %s above its limit of %d", resource.Name, resource.Limit)
		case value.high < 0:
			return nil, fmt.Sprintf("takes %s below 0", resource.Name)
		}
		after[r] = interval{max(value.low, 0), min(value.high, float64(resource.Limit))}
	}
	if step.Require == nil || e.of(step.Require).high > 0 {
		return after, ""
	}
	if names := d.readBy(e.failing(step.Require)); names != nil {
		return nil, "misses a window, a range or a condition on " + strings.Join(names, " and ")
	}
	return nil, "misses a condition"
}

// readBy names the resources that an expression reads.
func (d *Declaration) readBy(root *Expr) (names []string) {
	seen := map[*Expr]bool{}
	var visit func(e *Expr)
	visit = func(e *Expr) {
		if seen[e] {
			return
		}
		seen[e] = true
		if e.Op == OpValue && !slices.Contains(names, d.Resources[e.Index].Name) {
			names = append(names, d.Resources[e.Index].Name)
		}
		for _, operand := range e.Operands[:e.Op.Operands()] {
			visit(operand)
		}
	}
	visit(root)
	return names
}

// estimate evaluates a step's expressions on ranges.
type estimate struct {
	ranges Ranges
	data   []float64
	known  map[*Expr]interval
}

func (s estimate) of(e *Expr) interval {
	switch e.Op {
	case OpNumber:
		return exactly(e.Number)
	case OpValue:
		return s.ranges[e.Index]
	case OpDatum:
		return exactly(s.data[e.Index])
	}
	value, seen := s.known[e]
	if !seen {
		var operands [3]interval
		for k := range e.Op.Operands() {
			operands[k] = s.of(e.Operands[k])
		}
		value = e.Op.over(operands[0], operands[1], operands[2])
		s.known[e] = value
	}
	return value
}

// failing returns the part of a conjunction that cannot hold.
func (s estimate) failing(e *Expr) *Expr {
	for e.Op == OpMin {
		if first := e.Operands[0]; s.of(first).high <= 0 {
			e = first
		} else {
			e = e.Operands[1]
		}
	}
	return e
}
