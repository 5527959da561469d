package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"runtime"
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
	if limit := AddressLimit(); limit < math.MaxInt64 {
		mapped, _ := number(root, "proc/self/status", "VmSize:")
		free = min(free, limit-mapped<<10-heapStep-stacksToCome())
	}
	return max(free, 0)
}

// AddressLimit returns the limit on the address space in bytes, or math.MaxInt64.
func AddressLimit() int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_AS, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}

// heapStep is what Go reserves at once.
const heapStep = 64 << 20

// A thread usually reserves stackBytes. Go has one for each core, and about idleThreads that wait.
const stackBytes, idleThreads = 8 << 20, 4

// stacksToCome is for the threads that Go has yet to start. Its collector uses every core, whatever a solve does.
func stacksToCome() int64 {
	started, _ := runtime.ThreadCreateProfile(nil)
	return stackBytes * int64(max(runtime.GOMAXPROCS(0)+idleThreads-started, 0))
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
