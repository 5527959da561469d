package parallel

import (
	"context"
	"runtime"
	"sync/atomic"
)

// spinsBeforeYield keeps a waiting worker on its core for about the length of a short phase.
const spinsBeforeYield = 2000

// Lockstep calls work for every part of every phase, and starts no phase before the one before
// it is complete. It is for phases of microseconds, where parking a goroutine costs more than
// the work. Parts are claimed, not assigned, so a worker that has no core delays nobody.
func Lockstep(ctx context.Context, threads, phases, parts int, work func(phase, part int)) error {
	if forecast := forecastOf(ctx); forecast != nil {
		return forecast.lockstep(ctx, threads, phases, parts, work)
	}
	var claimed, finished atomic.Int64
	var abandoned atomic.Bool
	total, width := int64(phases*parts), int64(parts)
	return For(ctx, threads, min(threads, parts), func(_, _ int) error {
		complete := false
		defer func() {
			if !complete {
				abandoned.Store(true)
			}
		}()
		for ticket := claimed.Add(1) - 1; ticket < total; ticket = claimed.Add(1) - 1 {
			for spins := 0; finished.Load() < ticket-ticket%width; spins++ {
				if spins > spinsBeforeYield {
					if abandoned.Load() {
						return nil
					}
					runtime.Gosched()
				}
			}
			if ticket%(16*width) == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			work(int(ticket/width), int(ticket%width))
			finished.Add(1)
		}
		complete = true
		return nil
	})
}
