package memory

import (
	"io/fs"
	"math"
	"os"
	"strconv"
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

// number reads the integer after prefix, on the first line of a file that starts with it.
func number(root fs.FS, file, prefix string) (int64, bool) {
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		if rest, found := strings.CutPrefix(line, prefix); found {
			digits, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			value, err := strconv.ParseInt(digits, 10, 64)
			return value, err == nil
		}
	}
	return 0, false
}
