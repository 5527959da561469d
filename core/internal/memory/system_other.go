//go:build !linux

package memory

import "math"

func preferHugePages([]byte) {}

// Available has no way to tell on this system, and leaves the refusal to mmap.
func Available() int64 { return math.MaxInt64 }
