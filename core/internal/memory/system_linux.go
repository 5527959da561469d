package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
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

// groupFiles names where one version of control groups reports memory.
type groupFiles struct{ mount, limit, usage, cache string }

var (
	groupsV1 = groupFiles{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file "}
	groupsV2 = groupFiles{"sys/fs/cgroup", "memory.max", "memory.current", "inactive_file "}
)

func availableIn(root fs.FS) int64 {
	free := int64(math.MaxInt64)
	if kibibytes, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
		free = kibibytes << 10
	}
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 {
			continue
		}
		switch fields[1] {
		case "":
			free = min(free, groupsV2.headroom(root, fields[2]))
		case "memory":
			free = min(free, groupsV1.headroom(root, fields[2]))
		}
	}
	return free
}

// headroom is the least room left in a group and its ancestors.
func (files groupFiles) headroom(root fs.FS, group string) int64 {
	free := int64(math.MaxInt64)
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		folder := path.Join(files.mount, group)
		if limit, ok := number(root, path.Join(folder, files.limit), ""); ok {
			usage, _ := number(root, path.Join(folder, files.usage), "")
			reclaimable, _ := number(root, path.Join(folder, "memory.stat"), files.cache)
			free = min(free, limit-max(usage-reclaimable, 0))
		}
		if group == "/" {
			return free
		}
	}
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
