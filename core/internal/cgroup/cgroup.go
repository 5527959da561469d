// Package cgroup reads the limits that control groups, of version 1 or 2, put on this process.
// Each function takes the root of the file system.
package cgroup

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// group is the folder of one control group.
type group struct {
	root   fs.FS
	folder string
}

// groups returns the process's groups under a controller, and all their ancestors, whose limits hold too.
// In a container most of those folders do not exist, and the last is the container's.
func groups(root fs.FS, controller string) (found []group) {
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && !slices.Contains(strings.Split(fields[1], ","), controller) {
			continue
		}
		mount := "sys/fs/cgroup"
		if fields[1] != "" {
			mount = path.Join(mount, controller)
		}
		for name := path.Clean("/" + fields[2]); name != "/"; name = path.Dir(name) {
			found = append(found, group{root, path.Join(mount, name)})
		}
		found = append(found, group{root, mount})
	}
	return found
}

func (g group) words(file string) []string {
	text, _ := fs.ReadFile(g.root, path.Join(g.folder, file))
	return strings.Fields(string(text))
}

// number is false for a file that is missing, and for "max" and -1, which mean that there is no limit.
func number(words []string, index int) (int64, bool) {
	if index >= len(words) {
		return 0, false
	}
	value, err := strconv.ParseInt(words[index], 10, 64)
	return value, err == nil && value >= 0
}

func entry(words []string, key string) (int64, bool) {
	if at := slices.Index(words, key); at >= 0 {
		return number(words, at+1)
	}
	return 0, false
}

// memoryFiles names where one version reports memory. The cache's keys are those of memory.stat.
type memoryFiles struct {
	usage         string
	limits, cache []string
}

// Beyond memory.high a process lives on, but is slowed to a crawl. Both lists of file pages are
// reclaimed before that happens. Shared memory and tmpfs are on neither, though they count as "file".
var memoryVersions = []memoryFiles{
	{"memory.usage_in_bytes", []string{"memory.limit_in_bytes"}, []string{"total_active_file", "total_inactive_file"}},
	{"memory.current", []string{"memory.max", "memory.high"}, []string{"active_file", "inactive_file", "slab_reclaimable"}},
}

// Memory returns the bytes that are left under the tightest limit, or math.MaxInt64 if there is none.
func Memory(root fs.FS) int64 {
	free := int64(math.MaxInt64)
	for _, g := range groups(root, "memory") {
		for _, files := range memoryVersions {
			free = min(free, g.headroom(files))
		}
	}
	return max(free, 0)
}

func (g group) headroom(files memoryFiles) int64 {
	var limits []int64
	for _, file := range files.limits {
		if limit, ok := number(g.words(file), 0); ok {
			limits = append(limits, limit)
		}
	}
	if limits == nil {
		return math.MaxInt64
	}
	stat := g.words("memory.stat")
	if inherited, ok := entry(stat, "hierarchical_memory_limit"); ok { // version 1 tells of hidden ancestors
		limits = append(limits, inherited)
	}
	used, _ := number(g.words(files.usage), 0)
	for _, key := range files.cache {
		reclaimable, _ := entry(stat, key)
		used -= reclaimable
	}
	return slices.Min(limits) - max(used, 0)
}

// Cores returns the tightest CPU quota, rounded up, or math.MaxInt if there is none.
func Cores(root fs.FS) int {
	cores := math.MaxInt
	for _, g := range groups(root, "cpu") {
		words := slices.Concat(g.words("cpu.max"), g.words("cpu.cfs_quota_us"), g.words("cpu.cfs_period_us"))
		quota, limited := number(words, 0)
		if period, _ := number(words, 1); limited && period > 0 {
			cores = min(cores, int((quota+period-1)/period))
		}
	}
	return max(cores, 1)
}
