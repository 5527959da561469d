// Package highs binds the HiGHS solver, which it loads at run time.
package highs

/*
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
#include "api.h"
*/
import "C"

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"scfsolver/core/internal/parallel"
)

// LibraryVariable is the environment variable that names a HiGHS library to use.
const LibraryVariable = "SCFSOLVER_HIGHS"

var defaultLibrary atomic.Value

// SetDefaultLibrary names the library to load if LibraryVariable does not.
func SetDefaultLibrary(path string) { defaultLibrary.Store(path) }

var load = sync.OnceValue(func() error {
	fallback, _ := defaultLibrary.Load().(string)
	path := cmp.Or(os.Getenv(LibraryVariable), fallback, "libhighs.so.1")
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	if cause := C.scf_highs_load(name); cause != nil {
		return fmt.Errorf("cannot load HiGHS from %s (%s can name another): %s", path, LibraryVariable, C.GoString(cause))
	}
	if major, minor := C.scf_highs_versionMajor(), C.scf_highs_versionMinor(); major != 1 || minor < 10 {
		return fmt.Errorf("%s is HiGHS %d.%d, and a version from 1.10 to 1.x is needed", path, major, minor)
	}
	if size := C.scf_highs_getSizeofHighsInt(nil); size != 4 {
		return fmt.Errorf("%s was built with %d-byte indices, and 4 are needed", path, size)
	}
	return nil
})

// Session owns one HiGHS model. HiGHS keeps its scheduler per operating system thread, so all
// calls run on a thread of the session's own, which ends with it.
type Session struct {
	tasks     chan func(*Model)
	interrupt *int32
	thread    int
	abandoned bool
}

// Open starts a session with an empty model, which logs nothing and uses one thread.
func Open() (*Session, error) {
	if err := load(); err != nil {
		return nil, err
	}
	signals := new(C.scf_highs_signals)
	s := &Session{tasks: make(chan func(*Model)), interrupt: (*int32)(&signals.interrupt)}
	noteOpened()
	go func() {
		runtime.LockOSThread()
		s.thread = currentThread()
		defer noteEnded(s.thread)
		var pinner runtime.Pinner
		pinner.Pin(signals)
		defer pinner.Unpin()
		model := newModel(signals)
		defer model.Close()
		for task := range s.tasks {
			task(model)
		}
	}()
	return s, nil
}

func newModel(signals *C.scf_highs_signals) *Model {
	m := &Model{handle: C.scf_highs_create(), signals: signals}
	m.SetOption("output_flag", false)
	m.SetOption("threads", 1)
	C.scf_highs_watch(m.handle, signals)
	return m
}

// Scratch returns another empty model, which must be closed within the present call of Do. Its errors count as this one's.
func (m *Model) Scratch() *Model {
	other := newModel(m.signals)
	other.deadline, other.ended, other.owner = m.deadline, m.ended, m
	return other
}

// Close frees a model.
func (m *Model) Close() {
	if m.owner != nil {
		m.owner.err = cmp.Or(m.owner.err, m.err)
	}
	C.scf_highs_destroy(m.handle)
}

// grace is how long an interrupted run may take to return. Parts of HiGHS never look at the flag.
const grace = 400 * time.Millisecond

// Do runs work on the session's thread, and interrupts HiGHS when ctx ends. If that does not stop
// it in time, Do returns ctx's error while work still runs: so work may touch only memory that
// nothing else uses in that case.
func (s *Session) Do(ctx context.Context, work func(*Model)) error {
	if s.abandoned {
		return context.Canceled
	}
	atomic.StoreInt32(s.interrupt, 0)
	done := make(chan error, 1)
	s.tasks <- func(model *Model) {
		done <- parallel.Protect(func() error {
			model.deadline, _ = ctx.Deadline()
			model.ended = ctx.Done()
			work(model)
			return model.takeError()
		})
	}
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
	}
	atomic.StoreInt32(s.interrupt, 1)
	select {
	case err := <-done:
		return err
	case <-time.After(grace):
		s.abandoned = true
		noteAbandoned(s.thread)
		return ctx.Err()
	}
}

// Close frees the model once the last work has returned.
func (s *Session) Close() {
	close(s.tasks)
	noteClosed()
}
