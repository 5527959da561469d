package fix

import (
	"context"
	"testing"
	"time"
)

func TestADiveHurriesOnlyIfItWouldMissTheDeadline(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Hour)
	defer cancel()
	shareAfter := func(ctx context.Context, step time.Duration) float64 {
		d := diver{pace: firstPace}
		d.hurry(ctx, &stopwatch{last: time.Now().Add(-step)})
		return d.share
	}
	if quick, unlimited := shareAfter(ctx, time.Hour), shareAfter(t.Context(), 50*time.Hour); quick != firstPace.share || unlimited != quick {
		t.Errorf("with time to spare it fixes %g and %g", quick, unlimited)
	}
	if slow, late := shareAfter(ctx, 10*time.Hour), shareAfter(ctx, 90*time.Hour); slow < 0.1 || slow > 0.2 || late != mostShare {
		t.Errorf("with time for ten steps it fixes %g, and for one %g", slow, late)
	}
}
