package cgroup

import (
	"math"
	"testing"
	"testing/fstest"
)

// files are named from the mount of the control groups.
type files map[string]string

func system(memberships string, groups files) fstest.MapFS {
	root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(memberships + "\n")}}
	for file, text := range groups {
		root["sys/fs/cgroup/"+file] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	return root
}

func TestMemoryIsWhatTheTightestLimitLeaves(t *testing.T) {
	for name, c := range map[string]struct {
		memberships string
		groups      files
		want        int64
	}{
		"no limit":       {"0::/", files{"memory.max": "max", "memory.high": "max", "memory.current": "9"}, math.MaxInt64},
		"high alone":     {"0::/a", files{"a/memory.max": "max", "a/memory.high": "800", "a/memory.current": "100"}, 700},
		"max below high": {"0::/a", files{"a/memory.max": "500", "a/memory.high": "800", "a/memory.current": "100"}, 400},
		"beyond high":    {"0::/a", files{"a/memory.high": "800", "a/memory.current": "900"}, 0},
		"an ancestor, with caches and shared memory": {"0::/a/b", files{
			"a/b/memory.max": "9000", "a/memory.max": "5000", "a/memory.current": "4900",
			"a/memory.stat": "anon 600\nfile 4200\nshmem 700\ninactive_file 500\nactive_file 3000\nslab_reclaimable 100",
		}, 3700},
		"version 1 in a container": {"4:hugetlb,memory:/docker/x\n0::/", files{
			"memory/memory.limit_in_bytes": "700", "memory/memory.usage_in_bytes": "650",
			"memory/memory.stat": "inactive_file 1\nactive_file 2\ntotal_inactive_file 100\ntotal_active_file 400",
		}, 550},
		"version 1 under a hidden ancestor": {"4:memory:/", files{
			"memory/memory.limit_in_bytes": "9223372036854771712", "memory/memory.usage_in_bytes": "50",
			"memory/memory.stat": "hierarchical_memory_limit 300",
		}, 250},
	} {
		if got := Memory(system(c.memberships, c.groups)); got != c.want {
			t.Errorf("%s: %d instead of %d", name, got, c.want)
		}
	}
}

func TestCoresAreThoseOfTheTightestQuota(t *testing.T) {
	for name, c := range map[string]struct {
		memberships string
		groups      files
		want        int
	}{
		"no quota":    {"0::/a", files{"a/cpu.max": "max 100000"}, math.MaxInt},
		"half a core": {"0::/", files{"cpu.max": "50000 100000"}, 1},
		"an ancestor": {"0::/a/b", files{"a/b/cpu.max": "800000 100000", "a/cpu.max": "125000 50000"}, 3},
		"version 1": {"3:cpuset:/\n2:cpu,cpuacct:/a", files{
			"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000",
			"cpu/a/cpu.cfs_quota_us": "400000", "cpu/a/cpu.cfs_period_us": "100000",
		}, 4},
	} {
		if got := Cores(system(c.memberships, c.groups)); got != c.want {
			t.Errorf("%s: %d instead of %d", name, got, c.want)
		}
	}
}
