// Package parallel runs work on several goroutines and turns their panics into errors, since
// one unrecovered panic would end the process that embeds the solver.
package parallel

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Protect calls work and returns a panic in it as an error.
func Protect(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
		}
	}()
	return work()
}

// For calls work once for each index below count, on at most threads goroutines, as far as ctx has
// free Seats for them. Calls that
// run at the same time get different worker numbers, all below max(threads, 1). It stops
// at the first error, or when ctx ends.
func For(ctx context.Context, threads, count int, work func(worker, index int) error) error {
	if forecast := forecastOf(ctx); forecast != nil {
		return forecast.loop(ctx, threads, count, forkTime, work)
	}
	var next atomic.Int64
	drain := func(worker int) error {
		defer next.Store(int64(count))
		for index := int(next.Add(1)) - 1; index < count; index = int(next.Add(1)) - 1 {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := work(worker, index); err != nil {
				return err
			}
		}
		return nil
	}
	var group errgroup.Group
	seats := SeatsOf(ctx)
	for worker := 1; worker < min(threads, count) && seats.tryTake(); worker++ {
		group.Go(func() error {
			defer seats.Leave()
			return Protect(func() error { return drain(worker) })
		})
	}
	own := Protect(func() error { return drain(0) })
	if err := group.Wait(); own == nil {
		return err
	}
	return own
}

// Ranges cuts the indices below count into ranges of a length, and calls work for each as For does.
func Ranges(ctx context.Context, threads, count, length int, work func(part, from, to int)) error {
	return For(ctx, threads, (count+length-1)/length, func(_, part int) error {
		work(part, part*length, min((part+1)*length, count))
		return nil
	})
}
