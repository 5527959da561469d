package parallel

import (
	"testing"
	"time"
)

func TestForecastDealsCallsToTheThreadsThatAreFree(t *testing.T) {
	for name, c := range map[string]struct {
		threads, outer int
		hours          []time.Duration
		want           time.Duration
	}{
		"one thread":        {1, 1, []time.Duration{1, 2, 3}, 6},
		"a long call":       {4, 1, []time.Duration{1, 5, 1, 1}, 5},
		"more than threads": {2, 1, []time.Duration{3, 1, 1, 2}, 4},
		"nested and narrow": {2, 2, []time.Duration{1, 1}, 1},
		"nested":            {4, 2, []time.Duration{1, 1, 1, 1}, 2},
	} {
		ctx, forecast := WithForecast(t.Context(), 4)
		var now time.Duration
		forecast.clock = func() time.Duration { return now }
		err := For(ctx, c.threads, c.outer, func(_, _ int) error {
			return For(ctx, c.threads, len(c.hours), func(_, i int) error {
				now += c.hours[i] * time.Hour
				return nil
			})
		})
		if got := forecast.Elapsed().Round(time.Hour); err != nil || got != c.want*time.Hour {
			t.Errorf("%s: %v, with error %v", name, got, err)
		}
	}
}
