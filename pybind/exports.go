// Command pybind is the C interface that the Python package loads, built with -buildmode=c-shared.
//
// Every operation is a job: Go works in the background while the caller polls, so that Python
// stays free to show progress, to see Ctrl-C and to serve the job's calls (see pump.go). Requests
// and replies are JSON, with large arrays beside them. The interface is private, and changes
// together with the package.
package main

/*
#include <stdint.h>
#include <stdlib.h>

typedef struct {
	const char *name;
	void *data;
	int64_t bytes;
} scf_array;
*/
import "C"

import (
	"runtime/cgo"
	"time"
	"unsafe"

	"scfsolver/core/master"
)

func main() {}

// survive keeps a panic in an export, as from a stale handle, from ending the interpreter.
func survive() { _ = recover() }

func jobOf(handle C.uintptr_t) *job { return cgo.Handle(handle).Value().(*job) }

func borrow(arrays *C.scf_array, count C.int) inputs {
	borrowed := inputs{}
	for _, array := range unsafe.Slice(arrays, count) {
		borrowed[C.GoString(array.name)] = unsafe.Slice((*byte)(array.data), array.bytes)
	}
	return borrowed
}

// copied returns a payload that outlives the export's call.
func copied(body *C.char, arrays *C.scf_array, count C.int) payload {
	p := payload{[]byte(C.GoString(body)), borrow(arrays, count)}
	for name, raw := range p.arrays {
		p.arrays[name] = alignedCopy(raw)
	}
	return p
}

//export scf_use_highs
func scf_use_highs(path *C.char) {
	defer survive()
	master.UseHighsLibrary(C.GoString(path))
}

// scf_start returns a job's handle, or 0. The job reads the arrays in place until it is released.
//
//export scf_start
func scf_start(operation, request *C.char, arrays *C.scf_array, count C.int) C.uintptr_t {
	defer survive()
	return C.uintptr_t(cgo.NewHandle(startJob(C.GoString(operation), []byte(C.GoString(request)), borrow(arrays, count))))
}

// scf_poll waits at most so long for a call or the job's end, and returns a message for scf_free,
// or NULL.
//
//export scf_poll
func scf_poll(handle C.uintptr_t, milliseconds C.int) *C.char {
	defer survive()
	return C.CString(string(jobOf(handle).poll(time.Duration(milliseconds) * time.Millisecond)))
}

// scf_question asks about the call that is being served, and returns a message as scf_poll does.
//
//export scf_question
func scf_question(handle C.uintptr_t, name, body *C.char, arrays *C.scf_array, count C.int) *C.char {
	defer survive()
	return C.CString(string(jobOf(handle).answer(C.GoString(name), copied(body, arrays, count))))
}

// scf_resume replies to the call that is being served.
//
//export scf_resume
func scf_resume(handle C.uintptr_t, body *C.char, arrays *C.scf_array, count C.int) {
	defer survive()
	jobOf(handle).resume(copied(body, arrays, count))
}

//export scf_free
func scf_free(message *C.char) { C.free(unsafe.Pointer(message)) }

// scf_fetch copies an array of the latest message.
//
//export scf_fetch
func scf_fetch(handle C.uintptr_t, name *C.char, into unsafe.Pointer, bytes C.int64_t) {
	defer survive()
	copy(unsafe.Slice((*byte)(into), bytes), jobOf(handle).offered[C.GoString(name)].bytes)
}

//export scf_cancel
func scf_cancel(handle C.uintptr_t) {
	defer survive()
	jobOf(handle).cancel()
}

// scf_release cancels a job, and returns once it no longer reads the caller's arrays.
//
//export scf_release
func scf_release(handle C.uintptr_t) {
	defer survive()
	j := jobOf(handle)
	j.cancel()
	<-j.done
	cgo.Handle(handle).Delete()
}
