package generate

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
)

// workshop builds pieces within a memory budget. It refuses a graph as soon as the pieces built
// so far show that it cannot be stored and solved.
type workshop struct {
	arena        *memory.Arena
	budget       float64
	rows, pieces int

	// builders are by thread. A piece that is too large for its thread's share goes to spacious.
	builders   []builder
	spacious   builder
	oneAtATime sync.Mutex

	built   atomic.Int64
	once    sync.Once
	refusal error
}

// Shares of the budget for the stored graph and for the threads' builders.
const (
	storedShare  = 0.9
	builderShare = 1 - storedShare
)

// Solving takes about this many bytes a row for its pools, masters and foci, but no more than
// this multiple of the graph.
const (
	solvingPerRow   = 70_000
	solvingPerGraph = 1.5
)

// A forecast needs a sample of this many pieces, and must exceed the budget by this factor.
const (
	forecastSample = 48
	forecastMargin = 1.5
)

// newWorkshop gives the network an arena if it has none.
func newWorkshop(network *graph.Network, budget int64, threads, pieces int) *workshop {
	if network.Arena == nil {
		network.Arena = memory.NewArena(int64(storedShare * float64(budget)))
	}
	w := &workshop{arena: network.Arena, budget: float64(budget), rows: len(network.Rows), pieces: pieces}
	w.builders = make([]builder, min(threads, pieces))
	for i := range w.builders {
		w.builders[i].maxBytes = int64(builderShare * w.budget / float64(len(w.builders)))
	}
	return w
}

// build returns the subgraph of a piece, which is nil if it has no path.
func (w *workshop) build(ctx context.Context, worker int, p piece) (*graph.Subgraph, error) {
	b := &w.builders[worker]
	err := p.unfold(ctx, b)
	if errors.Is(err, ErrMemory) {
		w.oneAtATime.Lock()
		defer w.oneAtATime.Unlock()
		b = &w.spacious
		b.maxBytes = max(b.maxBytes, (int64(storedShare*w.budget)-w.arena.Used())/2)
		err = p.unfold(ctx, b)
	}
	if err != nil {
		return nil, err
	}
	subgraph, err := b.store(p.starts, w.arena)
	return subgraph, w.forecast(err)
}

func (p piece) unfold(ctx context.Context, b *builder) error {
	b.skeleton, b.counters = p.counters.skeleton, p.counters
	return b.unfold(ctx, p.starts, []int64{0})
}

// need returns the memory for building and solving a graph of some bytes.
func (w *workshop) need(stored float64) float64 {
	return stored/storedShare + min(solvingPerRow*float64(w.rows), solvingPerGraph*stored)
}

// forecast follows each piece, with the error of storing it.
func (w *workshop) forecast(err error) error {
	if err != nil && !errors.Is(err, ErrMemory) {
		return err
	}
	built, stored := w.built.Add(1), float64(w.arena.Used())
	need := w.need(stored * float64(w.pieces) / float64(built))
	if err == nil && w.need(stored) <= w.budget && (built < forecastSample || need <= forecastMargin*w.budget) {
		return nil
	}
	w.once.Do(func() {
		w.refusal = fmt.Errorf("%w: storing and solving the graph needs about %.3g GB, and %.3g GB are available", ErrMemory, need/1e9, w.budget/1e9)
	})
	return w.refusal
}
