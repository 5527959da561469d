package master

import "context"

// Backend is an LP solver that keeps a model, which starts empty and is minimised, and its basis.
// Simplex scales the data and finds the differences, so a backend only passes them on.
type Backend interface {
	// Solve applies the edits, which it may keep, and solves from the last basis. It returns soon
	// after ctx ends. A model without columns need not be judged.
	Solve(ctx context.Context, edits *Edits) (Solution, error)
	Close()
}

// Edits bring a Backend up to date, in the order of the fields. Absent bounds are infinite.
type Edits struct {
	// DeletedColumns rise. The other columns close ranks.
	DeletedColumns      []int32
	Columns, Rows       Changes
	NewRows, NewColumns Vectors
	// MostIterations, if positive, is where a backend may give up, as Failed.
	MostIterations int
}

// Bounded holds the costs and bounds of some rows or columns. The costs of rows are zero.
type Bounded struct{ Cost, Lower, Upper []float64 }

// Changes gives new values to the rows or columns in Index, which rises.
type Changes struct {
	Bounded
	Index []int32
}

// Vectors are rows or columns. The entries of vector k begin at Start[k], and end where the next
// ones begin. No index repeats within a vector.
type Vectors struct {
	Bounded
	Start, Index []int32
	Value        []float64
}

// Solution is a Backend's answer.
type Solution struct {
	// Status is Optimal, NoOptimum or Failed.
	Status Status
	// At an optimum there is a value per column and a dual per row, positive on a lower bound.
	Values, Duals []float64
	Iterations    int
}

func (b *Bounded) add(m mirror) {
	b.Cost, b.Lower, b.Upper = append(b.Cost, m.cost), append(b.Lower, m.lower), append(b.Upper, m.upper)
}

func (c *Changes) change(index int, m mirror) {
	c.add(m)
	c.Index = append(c.Index, int32(index))
}

func (v *Vectors) begin(m mirror) {
	v.add(m)
	v.Start = append(v.Start, int32(len(v.Index)))
}

func (v *Vectors) put(index int32, value float64) {
	v.Index, v.Value = append(v.Index, index), append(v.Value, value)
}
