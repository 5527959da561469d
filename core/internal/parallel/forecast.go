package parallel

import (
	"context"
	"slices"
	"time"
)

// Forecast predicts how long a run would take on more cores. Under it, the
// calls of a loop are made one after another and timed, and then dealt to the threads as For would.
// It does not know of memory bandwidth or of shared caches, and takes work outside such loops as serial.
type Forecast struct {
	// clock tells the real time since the start.
	clock func() time.Duration
	// saved is the time so far that more cores would have spared.
	saved time.Duration
	// cores is the number that the present call would have to itself.
	cores int
}

// What it costs to start and join the threads of a loop, and to hold them together after a phase.
const forkTime, barrierTime = 30 * time.Microsecond, time.Microsecond

type forecastKey struct{}

// WithForecast returns a context under which one goroutine computes at a time.
func WithForecast(ctx context.Context, cores int) (context.Context, *Forecast) {
	started := time.Now()
	forecast := &Forecast{clock: func() time.Duration { return time.Since(started) }, cores: cores}
	return context.WithValue(ctx, forecastKey{}, forecast), forecast
}

func forecastOf(ctx context.Context) *Forecast {
	forecast, _ := ctx.Value(forecastKey{}).(*Forecast)
	return forecast
}

// Elapsed returns the time that the run would have taken so far.
func (f *Forecast) Elapsed() time.Duration { return f.clock() - f.saved }

func (f *Forecast) loop(ctx context.Context, threads, count int, overhead time.Duration, work func(worker, index int) error) error {
	busy, serial := make([]time.Duration, max(min(threads, f.cores, count), 1)), time.Duration(0)
	defer func(outer int) { f.cores = outer }(f.cores)
	f.cores /= len(busy)
	for index := range count {
		if err := ctx.Err(); err != nil {
			return err
		}
		worker, started := slices.Index(busy, slices.Min(busy)), f.Elapsed()
		if err := Protect(func() error { return work(worker, index) }); err != nil {
			return err
		}
		took := f.Elapsed() - started
		busy[worker], serial = busy[worker]+took, serial+took
	}
	if len(busy) > 1 {
		f.saved += serial - slices.Max(busy) - overhead
	}
	return nil
}

func (f *Forecast) lockstep(ctx context.Context, threads, phases, parts int, work func(phase, part int)) (err error) {
	for phase := 0; phase < phases && err == nil; phase++ {
		overhead := barrierTime
		if phase == 0 {
			overhead = forkTime
		}
		err = f.loop(ctx, threads, parts, overhead, func(_, part int) error {
			work(phase, part)
			return nil
		})
	}
	return err
}
