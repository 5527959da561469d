// Package rules holds the rules of paths: resources that a path carries, and steps that change
// them, forbid an edge, or charge for it. It compiles them to arithmetic on packed states, and
// works out from the expressions themselves when one state is at least as good as another.
package rules

import "fmt"

// MaxResources is the most resources that a path may carry. They must also fit a State.
const MaxResources = 32

// Resource is a whole number that a path carries. It starts at 0. A step that takes it below that,
// or above its limit, is forbidden.
type Resource struct {
	Name  string `json:"name"`
	Limit int32  `json:"limit"`
}

// Op is what an Expr computes.
type Op uint8

// The operations. A condition holds if its value is above zero.
const (
	// OpNumber is Expr.Number.
	OpNumber Op = iota
	// OpValue is resource Expr.Index, before the step.
	OpValue
	// OpDatum is the edge's datum Expr.Index.
	OpDatum
	OpAdd
	OpSubtract
	OpMultiply
	// OpDivide and OpFloorDivide need a divisor above zero.
	OpDivide
	OpFloorDivide
	OpMin
	OpMax
	// OpAtMost and OpBelow compare, and give 0 or 1.
	OpAtMost
	OpBelow
	// OpWhere is its second operand if the first holds, and else its third.
	OpWhere
)

// Operands returns how many operands the operation takes.
func (op Op) Operands() int {
	switch {
	case op <= OpDatum:
		return 0
	case op == OpWhere:
		return 3
	}
	return 2
}

// Expr is an immutable expression. Operands may be shared.
type Expr struct {
	Op       Op
	Number   float64
	Index    int
	Operands [3]*Expr
}

// IsModelFloor tells whether the expression is the greater of its first operand and 0, as a built-in
// model writes it: an OpMax with Index 1. It is computed like any other, but no fingerprint counts it.
func (e *Expr) IsModelFloor() bool { return e != nil && e.Op == OpMax && e.Index == 1 }

// WithoutSafeguards strips what the generator puts around a user's rule, and marks with Index 2: a
// margin or a further condition, as the second operand, or a range check, of which nothing is left.
func (e *Expr) WithoutSafeguards() *Expr {
	for e != nil && e.Op > OpDatum && e.Index == 2 {
		if e.Op == OpAtMost {
			return nil
		}
		e = e.Operands[0]
	}
	return e
}

// Number is a constant.
func Number[T int | int32 | float64](value T) *Expr { return &Expr{Number: float64(value)} }

// Value is a resource before the step.
func Value(resource int) *Expr { return &Expr{Op: OpValue, Index: resource} }

// Datum is a number that each edge brings to the step.
func Datum(index int) *Expr { return &Expr{Op: OpDatum, Index: index} }

// Apply combines operands.
func Apply(op Op, operands ...*Expr) *Expr {
	e := &Expr{Op: op}
	copy(e.Operands[:], operands)
	return e
}

// Plus returns e + other.
func (e *Expr) Plus(other *Expr) *Expr { return Apply(OpAdd, e, other) }

// Minus returns e - other.
func (e *Expr) Minus(other *Expr) *Expr { return Apply(OpSubtract, e, other) }

// Times returns e * other.
func (e *Expr) Times(other *Expr) *Expr { return Apply(OpMultiply, e, other) }

// Min returns the lesser, which for conditions is "and".
func (e *Expr) Min(other *Expr) *Expr { return Apply(OpMin, e, other) }

// Max returns the greater, which for conditions is "or".
func (e *Expr) Max(other *Expr) *Expr { return Apply(OpMax, e, other) }

// AtMost returns the condition e <= other.
func (e *Expr) AtMost(other *Expr) *Expr { return Apply(OpAtMost, e, other) }

// Step is what happens along a kind of edge. All its expressions read the resources as they were
// before it. Each may be nil.
type Step struct {
	// Name is for messages.
	Name string
	// Update has the new value of each resource. A short list leaves the others as they are.
	Update []*Expr
	// Require is a condition without which the edge is forbidden.
	Require *Expr
	// Cost is added to the edge's own.
	Cost *Expr
	// Data is how many data each edge brings.
	Data int
}

// Declaration gives steps to the edges of a graph.
type Declaration struct {
	Resources []Resource
	Steps     []*Step
	// Edge e takes Steps[EdgeStep[e]], or none if that is -1, with the data from Data[EdgeData[e]] on.
	EdgeStep, EdgeData []int64
	Data               []float64
}

// Of returns an edge's step, which may be nil, and its data.
func (d *Declaration) Of(edge int64) (*Step, []float64) {
	if d.EdgeStep[edge] < 0 {
		return nil, nil
	}
	step := d.Steps[d.EdgeStep[edge]]
	return step, d.Data[d.EdgeData[edge]:][:step.Data]
}

// Validate checks that the arrays fit a graph and each other, and that every expression is complete.
func (d *Declaration) Validate(edges int) error {
	c, err := NewCompiler(d.Resources)
	if err != nil {
		return err
	}
	for _, step := range d.Steps {
		if _, err = c.recipeOf(step); err != nil {
			return fmt.Errorf("%s: %w", step.Name, err)
		}
	}
	if len(d.EdgeStep) != edges || len(d.EdgeData) != edges {
		return fmt.Errorf("the rules are for %d edges, and there are %d", len(d.EdgeStep), edges)
	}
	for edge, step := range d.EdgeStep {
		if from := d.EdgeData[edge]; step >= int64(len(d.Steps)) || step >= 0 && (from < 0 || from > int64(len(d.Data)-d.Steps[step].Data)) {
			return fmt.Errorf("edge %d has a step or data that do not exist", edge)
		}
	}
	return nil
}
