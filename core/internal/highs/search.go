package highs

/*
#include "api.h"
*/
import "C"

import (
	"math"
	"runtime/cgo"
	"slices"
	"unsafe"
)

// Report is the state of a MIP run. Runs of one model report at the same points.
type Report struct {
	Iterations, Nodes int64
	Bound             float64
	// Solution is nil unless a better one has just been found.
	Solution []float64
}

// Search is Run for a MIP, which calls watch often. The run stands still until watch returns, and
// is interrupted if that says so.
func (m *Model) Search(watch func(Report) (stop bool)) Status {
	handle := cgo.NewHandle(func(kind C.int, report unsafe.Pointer) bool { return watch(m.read(kind, report)) })
	defer handle.Delete()
	m.signals.watcher = C.uintptr_t(handle)
	defer func() { m.signals.watcher = 0 }()
	return m.Run()
}

func (m *Model) read(kind C.int, report unsafe.Pointer) Report {
	item := func(name string) (address unsafe.Pointer) {
		withString(name, func(key *C.char) { address = C.scf_highs_getCallbackDataOutItem(report, key) })
		return address
	}
	r := Report{Bound: math.Inf(-1)}
	if kind == C.scf_highs_improved {
		if values := item("mip_solution"); values != nil {
			r.Solution = slices.Clone(unsafe.Slice((*float64)(values), m.columns))
		}
		return r
	}
	if iterations, nodes, bound := item("mip_total_lp_iterations"), item("mip_node_count"), item("mip_dual_bound"); iterations != nil && nodes != nil && bound != nil {
		r.Iterations, r.Nodes, r.Bound = *(*int64)(iterations), *(*int64)(nodes), *(*float64)(bound)
	}
	return r
}

//export scfHighsReport
func scfHighsReport(watcher C.uintptr_t, kind C.int, report unsafe.Pointer) (stop bool) {
	return cgo.Handle(watcher).Value().(func(C.int, unsafe.Pointer) bool)(kind, report)
}
