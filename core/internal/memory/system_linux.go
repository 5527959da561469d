package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"scfsolver/core/internal/cgroup"
)

func preferHugePages(mapping []byte) {
	_ = unix.Madvise(mapping, unix.MADV_HUGEPAGE) // only a hint
}

// Available returns the bytes that this process can still take: the least that the machine,
// its control groups and its address-space limit allow.
func Available() int64 {
	root := os.DirFS("/")
	free := availableIn(root)
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) == nil && limit.Cur < math.MaxInt64 {
		mapped, _ := number(root, "proc/self/status", "VmSize:")
		free = min(free, int64(limit.Cur)-mapped<<10)
	}
	return max(free, 0)
}

func availableIn(root fs.FS) int64 {
	free := cgroup.Memory(root)
	if kibibytes, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		free = min(free, kibibytes<<10)
	}
	return free
}

// number reads the integer that follows a key in a file.
func number(root fs.FS, file, key string) (value int64, ok bool) {
	text, _ := fs.ReadFile(root, file)
	_, rest, _ := strings.Cut(string(text), key)
	_, err := fmt.Sscan(rest, &value)
	return value, err == nil
}
