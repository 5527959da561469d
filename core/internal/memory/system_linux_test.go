package memory

import (
	"errors"
	"slices"
	"testing"
	"testing/fstest"
)

func TestTheTightestLimitCounts(t *testing.T) {
	for name, c := range map[string]struct {
		files map[string]string
		want  int64
	}{
		"machine": {map[string]string{"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"}, 8 << 20},
		"ancestor, with a cache to reclaim": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "9000\n", "sys/fs/cgroup/a/memory.max": "5000\n",
			"sys/fs/cgroup/a/memory.current": "3000\n", "sys/fs/cgroup/a/memory.stat": "anon 1\ninactive_file 500\n",
		}, 2500},
		"version 1": {map[string]string{"proc/self/cgroup": "4:memory:/x\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "700\n"}, 700},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemFree: 1 kB\nMemAvailable:   8192 kB\n")}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := availableIn(root); got != c.want {
			t.Errorf("%s: %d instead of %d", name, got, c.want)
		}
	}
}

func TestArenaRefusesWhatExceedsItsBudget(t *testing.T) {
	arena, values := NewArena(1<<20), slices.Repeat([]uint32{7, 9}, 100_000)
	defer arena.Release()
	if stored, err := Clone(arena, values); err != nil || !slices.Equal(stored, values) {
		t.Fatalf("first copy: %v", err)
	}
	if _, err := Clone(arena, values); !errors.Is(err, ErrExhausted) {
		t.Errorf("second copy: %v", err)
	}
}
