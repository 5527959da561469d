//go:build !linux

package memory

import "math"

func preferHugePages([]byte) {}

// Available has no way to tell on this system, and leaves the refusal to mmap.
func Available() int64 { return math.MaxInt64 }

// AddressLimit is not read on this system.
func AddressLimit() int64 { return math.MaxInt64 }
