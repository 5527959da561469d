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
		"group": {map[string]string{
			"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "9000\n", "sys/fs/cgroup/memory.high": "5000\n",
			"sys/fs/cgroup/memory.current": "3000\n", "sys/fs/cgroup/memory.stat": "inactive_file 500\nactive_file 2000\n",
		}, 4500},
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
