package parallel

import (
	"strings"
	"sync/atomic"
	"testing"
)

func TestPanicsBecomeErrors(t *testing.T) {
	for name, err := range map[string]error{
		"For": For(t.Context(), 4, 100, func(_, index int) error {
			if index == 57 {
				panic("boom")
			}
			return nil
		}),
		"Lockstep": Lockstep(t.Context(), 3, 50, 3, func(phase, part int) {
			if phase == 20 && part == 1 {
				panic("boom")
			}
		}),
	} {
		if err == nil || !strings.Contains(err.Error(), "boom") {
			t.Errorf("%s: error %v", name, err)
		}
	}
}

func TestLockstepFinishesEachPhaseFirst(t *testing.T) {
	var done atomic.Int64
	err := Lockstep(t.Context(), 5, 300, 4, func(phase, _ int) {
		if before := done.Add(1) - 1; before/4 != int64(phase) {
			t.Errorf("phase %d ran after %d parts", phase, before)
		}
	})
	if err != nil || done.Load() != 1200 {
		t.Errorf("%d parts, error %v", done.Load(), err)
	}
}
