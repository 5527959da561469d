package highs

/*
#include <stdlib.h>
#include "api.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"math"
	"unsafe"
)

// Model is a HiGHS model, for use inside Session.Do. The first call that fails becomes Do's error.
type Model struct {
	handle        unsafe.Pointer
	rows, columns int
	err           error
}

// Status is the outcome of a run.
type Status int

// The outcomes that HiGHS numbers thus. Any other means that the run stopped early or failed.
const (
	Optimal               Status = 7
	Infeasible            Status = 8
	UnboundedOrInfeasible Status = 9
	Unbounded             Status = 10
	Interrupted           Status = 17
)

// Vectors is a batch of rows or columns with their bounds.
type Vectors struct {
	Cost, Lower, Upper []float64
	start, index       []int32
	value              []float64
}

// Begin starts the next vector.
func (v *Vectors) Begin(cost, lower, upper float64) {
	v.Cost, v.Lower, v.Upper = append(v.Cost, cost), append(v.Lower, lower), append(v.Upper, upper)
	v.start = append(v.start, int32(len(v.index)))
}

// Put adds an entry to the current vector. No index may repeat within it.
func (v *Vectors) Put(index int32, value float64) {
	v.index, v.value = append(v.index, index), append(v.value, value)
}

// Changes lists new values for rows or columns, in rising order.
type Changes struct {
	index              []int32
	cost, lower, upper []float64
}

// Add appends a change. Rows ignore the cost.
func (c *Changes) Add(index int, cost, lower, upper float64) {
	c.index, c.cost = append(c.index, int32(index)), append(c.cost, cost)
	c.lower, c.upper = append(c.lower, lower), append(c.upper, upper)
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

// SetOption sets an option to a boolean, a number or a string.
func (m *Model) SetOption(name string, value any) {
	withString(name, func(key *C.char) {
		withString(fmt.Sprint(value), func(text *C.char) { m.check(C.scf_highs_setStringOptionValue(m.handle, key, text), "set "+name) })
	})
}

func (m *Model) fits(v *Vectors) bool {
	if len(v.index) >= math.MaxInt32 {
		m.check(-1, "take 2^31 entries")
	}
	return m.err == nil && len(v.Lower) > 0
}

// AddRows appends rows.
func (m *Model) AddRows(v *Vectors) {
	if m.fits(v) {
		m.rows += len(v.Lower)
		m.check(C.scf_highs_addRows(m.handle, C.int(len(v.Lower)), reals(v.Lower), reals(v.Upper),
			C.int(len(v.index)), indices(v.start), indices(v.index), reals(v.value)), "add rows")
	}
}

// AddColumns appends columns.
func (m *Model) AddColumns(v *Vectors) {
	if m.fits(v) {
		m.columns += len(v.Lower)
		m.check(C.scf_highs_addCols(m.handle, C.int(len(v.Lower)), reals(v.Cost), reals(v.Lower), reals(v.Upper),
			C.int(len(v.index)), indices(v.start), indices(v.index), reals(v.value)), "add columns")
	}
}

// DeleteColumns removes columns, given in rising order.
func (m *Model) DeleteColumns(columns []int32) {
	if len(columns) > 0 {
		m.columns -= len(columns)
		m.check(C.scf_highs_deleteColsBySet(m.handle, C.int(len(columns)), indices(columns)), "delete columns")
	}
}

// ChangeColumns sets costs and bounds.
func (m *Model) ChangeColumns(c *Changes) {
	if count := C.int(len(c.index)); count > 0 {
		m.check(C.scf_highs_changeColsCostBySet(m.handle, count, indices(c.index), reals(c.cost)), "change costs")
		m.check(C.scf_highs_changeColsBoundsBySet(m.handle, count, indices(c.index), reals(c.lower), reals(c.upper)), "change columns")
	}
}

// ChangeRows sets bounds.
func (m *Model) ChangeRows(c *Changes) {
	if count := C.int(len(c.index)); count > 0 {
		m.check(C.scf_highs_changeRowsBoundsBySet(m.handle, count, indices(c.index), reals(c.lower), reals(c.upper)), "change rows")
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
	if m.err != nil {
		return 0
	}
	C.scf_highs_zeroAllClocks(m.handle) // an LP's time limit would otherwise span all runs
	C.scf_highs_run(m.handle)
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

// HasSolution tells whether the last run ended with a feasible point.
func (m *Model) HasSolution() bool { return m.Count("primal_solution_status") == 2 }

// Count returns an integer statistic of the last run, or 0 if it has none.
func (m *Model) Count(name string) int {
	var value C.int
	withString(name, func(key *C.char) { C.scf_highs_getIntInfoValue(m.handle, key, &value) })
	return int(value)
}

// DualBound returns the bound that the last MIP run proved.
func (m *Model) DualBound() float64 {
	var value C.double
	var status C.int
	withString("mip_dual_bound", func(key *C.char) { status = C.scf_highs_getDoubleInfoValue(m.handle, key, &value) })
	if status != 0 {
		return math.Inf(-1)
	}
	return float64(value)
}
