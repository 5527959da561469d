package highs

/*
#include <stdlib.h>
#include "api.h"
*/
import "C"

import (
	"errors"
	"math"
	"slices"
	"time"
	"unsafe"
)

// Model is a HiGHS model, for use inside Session.Do. The first call that fails becomes Do's error.
type Model struct {
	handle        unsafe.Pointer
	signals       *C.scf_highs_signals
	rows, columns int
	// deadline, unless zero, and ended belong to the context of the present call of Do.
	deadline time.Time
	ended    <-chan struct{}
	err      error
	// owner is nil unless it is a scratch model.
	owner *Model
}

// Status is the outcome of a run.
type Status int

// The outcomes that HiGHS numbers thus. Any other means that the run stopped early or failed.
const (
	Optimal               Status = 7
	Infeasible            Status = 8
	UnboundedOrInfeasible Status = 9
	Unbounded             Status = 10
	AboveBound            Status = 11
	TimeLimit             Status = 13
	IterationLimit        Status = 14
	Interrupted           Status = 17
)

// Vectors is a batch of rows or columns with their bounds.
type Vectors struct {
	Cost, Lower, Upper []float64
	Start, Index       []int32
	Value              []float64
}

// Begin starts the next vector.
func (v *Vectors) Begin(cost, lower, upper float64) {
	v.Cost, v.Lower, v.Upper = append(v.Cost, cost), append(v.Lower, lower), append(v.Upper, upper)
	v.Start = append(v.Start, int32(len(v.Index)))
}

// Put adds an entry to the current vector. No index may repeat within it.
func (v *Vectors) Put(index int32, value float64) {
	v.Index, v.Value = append(v.Index, index), append(v.Value, value)
}

func reals(values []float64) *C.double { return (*C.double)(unsafe.SliceData(values)) }

func indices(values []int32) *C.int { return (*C.int)(unsafe.SliceData(values)) }

func withString(text string, use func(*C.char)) {
	copied := C.CString(text)
	defer C.free(unsafe.Pointer(copied))
	use(copied)
}

func (m *Model) check(status C.int, action string) {
	if status < 0 && m.err == nil {
		m.err = errors.New("HiGHS refused to " + action)
	}
}

func (m *Model) takeError() (err error) {
	err, m.err = m.err, nil
	return err
}

// SetOption takes a bool, an int, a float64 or a string, whichever type the option has. Numbers
// never pass as text, which HiGHS would read in the process's locale.
func (m *Model) SetOption(name string, value any) {
	status := C.int(-1)
	withString(name, func(key *C.char) {
		switch value := value.(type) {
		case bool:
			var flag C.int
			if value {
				flag = 1
			}
			status = C.scf_highs_setBoolOptionValue(m.handle, key, flag)
		case int:
			status = C.scf_highs_setIntOptionValue(m.handle, key, C.int(value))
		case float64:
			status = C.scf_highs_setDoubleOptionValue(m.handle, key, C.double(value))
		case string:
			withString(value, func(text *C.char) { status = C.scf_highs_setStringOptionValue(m.handle, key, text) })
		}
	})
	m.check(status, "set "+name)
}

func (m *Model) fits(v *Vectors) bool {
	if len(v.Index) >= math.MaxInt32 {
		m.check(-1, "take 2^31 entries")
	}
	return m.err == nil && len(v.Lower) > 0
}

// AddRows appends rows.
func (m *Model) AddRows(v *Vectors) {
	if m.fits(v) {
		m.rows += len(v.Lower)
		m.check(C.scf_highs_addRows(m.handle, C.int(len(v.Lower)), reals(v.Lower), reals(v.Upper),
			C.int(len(v.Index)), indices(v.Start), indices(v.Index), reals(v.Value)), "add rows")
	}
}

// AddColumns appends columns.
func (m *Model) AddColumns(v *Vectors) {
	if m.fits(v) {
		m.columns += len(v.Lower)
		m.check(C.scf_highs_addCols(m.handle, C.int(len(v.Lower)), reals(v.Cost), reals(v.Lower), reals(v.Upper),
			C.int(len(v.Index)), indices(v.Start), indices(v.Index), reals(v.Value)), "add columns")
	}
}

// DeleteColumns removes columns, given in rising order.
func (m *Model) DeleteColumns(columns []int32) {
	if len(columns) > 0 {
		m.columns -= len(columns)
		m.check(C.scf_highs_deleteColsBySet(m.handle, C.int(len(columns)), indices(columns)), "delete columns")
	}
}

// DeleteRows removes rows, given in rising order.
func (m *Model) DeleteRows(rows []int32) {
	if len(rows) > 0 {
		m.rows -= len(rows)
		m.check(C.scf_highs_deleteRowsBySet(m.handle, C.int(len(rows)), indices(rows)), "delete rows")
	}
}

// Basis is a simplex basis.
type Basis struct{ columns, rows []int32 }

// Basis returns the last run's, which must have been optimal.
func (m *Model) Basis() *Basis {
	b := &Basis{make([]int32, m.columns), make([]int32, m.rows)}
	m.check(C.scf_highs_getBasis(m.handle, indices(b.columns), indices(b.rows)), "give the basis")
	return b
}

// Has tells whether a column is basic.
func (b *Basis) Has(column int) bool { return b.columns[column] == 1 }

// Of returns the basis of a model with only some columns, which include the basic ones.
func (b *Basis) Of(columns []int32) *Basis {
	part := &Basis{rows: b.rows}
	for _, j := range columns {
		part.columns = append(part.columns, b.columns[j])
	}
	return part
}

// SetBasis takes one from any model of the same rows and columns.
func (m *Model) SetBasis(b *Basis) {
	if len(b.columns) == m.columns && len(b.rows) == m.rows {
		m.check(C.scf_highs_setBasis(m.handle, indices(b.columns), indices(b.rows)), "take a basis")
	}
}

// ChangeColumns sets the bounds of columns, given in rising order, and their costs unless nil.
func (m *Model) ChangeColumns(index []int32, cost, lower, upper []float64) {
	if count := C.int(len(index)); count > 0 {
		if cost != nil {
			m.check(C.scf_highs_changeColsCostBySet(m.handle, count, indices(index), reals(cost)), "change costs")
		}
		m.check(C.scf_highs_changeColsBoundsBySet(m.handle, count, indices(index), reals(lower), reals(upper)), "change columns")
	}
}

// ChangeRows sets the bounds of rows, given in rising order.
func (m *Model) ChangeRows(index []int32, lower, upper []float64) {
	if count := C.int(len(index)); count > 0 {
		m.check(C.scf_highs_changeRowsBoundsBySet(m.handle, count, indices(index), reals(lower), reals(upper)), "change rows")
	}
}

// SetIntegrality takes, for every column, 1 for an integer and 0 for a real one.
func (m *Model) SetIntegrality(kinds []int32) {
	if len(kinds) == m.columns && m.columns > 0 {
		m.check(C.scf_highs_changeColsIntegralityByRange(m.handle, 0, C.int(m.columns-1), indices(kinds)), "set integrality")
	}
}

// SetStart gives a MIP a value for every column. Any later edit discards it.
func (m *Model) SetStart(values []float64) {
	if len(values) == m.columns && m.columns > 0 {
		C.scf_highs_setSolution(m.handle, reals(values), nil, nil, nil)
	}
}

// Run solves the model, from the last basis if there is one.
func (m *Model) Run() Status {
	// Presolve and the LPs inside a MIP watch the clock, but not the interrupt flag.
	seconds := math.Inf(1)
	if !m.deadline.IsZero() {
		seconds = max(time.Until(m.deadline).Seconds(), 0)
	}
	if m.SetOption("time_limit", seconds); m.err != nil {
		return 0
	}
	C.scf_highs_zeroAllClocks(m.handle) // an LP's time limit would otherwise span all runs
	C.scf_highs_run(m.handle)
	if !m.deadline.IsZero() && time.Now().After(m.deadline) {
		<-m.ended // callers tell the time limit from a failure by their context, whose timer may lag
	}
	return Status(C.scf_highs_getModelStatus(m.handle))
}

// Forget drops the basis, so that the next run starts cold.
func (m *Model) Forget() { C.scf_highs_clearSolver(m.handle) }

// Solution returns the last run's column values, reduced costs and row duals.
func (m *Model) Solution() (values, reduced, duals []float64) {
	values, reduced, duals = make([]float64, m.columns), make([]float64, m.columns), make([]float64, m.rows)
	m.check(C.scf_highs_getSolution(m.handle, reals(values), reals(reduced), nil, reals(duals)), "give the solution")
	return values, reduced, duals
}

// DualRay returns the row multipliers by which the last run found its LP infeasible, or nil. They
// have the signs of duals.
func (m *Model) DualRay() []float64 {
	var found C.int
	ray := make([]float64, m.rows)
	if C.scf_highs_getDualRay(m.handle, &found, reals(ray)) < 0 || found == 0 {
		return nil
	}
	return ray
}

// InverseRows returns a function for the row of the last basis's inverse that belongs to a column.
// That gives nil unless the column is basic.
func (m *Model) InverseRows() func(column int) []float64 {
	basic := make([]int32, m.rows)
	if m.rows == 0 || C.scf_highs_getBasicVariables(m.handle, indices(basic)) < 0 {
		basic = nil
	}
	return func(column int) []float64 {
		place, row := slices.Index(basic, int32(column)), make([]float64, m.rows)
		if place < 0 || C.scf_highs_getBasisInverseRow(m.handle, C.int(place), reals(row), nil, nil) < 0 {
			return nil
		}
		return row
	}
}

// HasSolution tells whether the last run ended with a feasible point.
func (m *Model) HasSolution() bool { return m.Count("primal_solution_status") == 2 }

// Count returns an integer statistic of the last run, or 0 if it has none.
func (m *Model) Count(name string) int {
	var value C.int
	withString(name, func(key *C.char) { C.scf_highs_getIntInfoValue(m.handle, key, &value) })
	return int(value)
}

// DualBound returns the bound that the last MIP run proved.
func (m *Model) DualBound() float64 { return m.figure("mip_dual_bound") }

// Objective returns the value at which the last run ended.
func (m *Model) Objective() float64 { return m.figure("objective_function_value") }

// figure is minus infinity if HiGHS has none of that name.
func (m *Model) figure(name string) float64 {
	var value C.double
	var status C.int
	withString(name, func(key *C.char) { status = C.scf_highs_getDoubleInfoValue(m.handle, key, &value) })
	if status != 0 {
		return math.Inf(-1)
	}
	return float64(value)
}
