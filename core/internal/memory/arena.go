// Package memory keeps large pointer-free arrays outside the Go heap. Running out of heap ends
// the process; running out here is an ordinary error.
package memory

import (
	"errors"
	"fmt"
	"sync"
	"unsafe"

	"golang.org/x/sys/unix"
)

// ErrExhausted is wrapped by every error that means "this does not fit in memory".
var ErrExhausted = errors.New("not enough memory")

// smallBytes is the size below which a mapping of its own would waste more than it protects.
const smallBytes = 64 << 10

// Arena owns arrays until Release. It is safe for concurrent use.
type Arena struct {
	mutex    sync.Mutex
	budget   int64
	used     int64
	mappings [][]byte
}

// NewArena returns an arena that hands out at most budget bytes.
func NewArena(budget int64) *Arena { return &Arena{budget: budget} }

// Used returns the bytes asked for so far, refused requests included.
func (a *Arena) Used() int64 {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	return a.used
}

// Room returns the bytes that it can still hand out.
func (a *Arena) Room() int64 { return a.budget - a.Used() }

// Clone copies values into the arena.
func Clone[T int32 | uint32](a *Arena, values []T) ([]T, error) {
	size := len(values) * int(unsafe.Sizeof(T(0)))
	a.mutex.Lock()
	a.used += int64(size)
	fits := a.used <= a.budget
	a.mutex.Unlock()
	if !fits {
		return nil, ErrExhausted
	}
	if size < smallBytes {
		return append([]T{}, values...), nil
	}
	mapping, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrExhausted, err)
	}
	preferHugePages(mapping)
	a.mutex.Lock()
	a.mappings = append(a.mappings, mapping)
	a.mutex.Unlock()
	stored := unsafe.Slice((*T)(unsafe.Pointer(&mapping[0])), len(values))
	copy(stored, values)
	return stored, nil
}

// Release frees every array of the arena. None may be used afterwards.
func (a *Arena) Release() {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, mapping := range a.mappings {
		_ = unix.Munmap(mapping) // fails only for a range that was never mapped
	}
	a.mappings, a.used = nil, 0
}
