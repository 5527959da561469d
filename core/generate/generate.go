package generate

import (
	"context"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
	"scfsolver/core/internal/parallel"
)

// ErrMemory is wrapped by the errors that say a graph will not fit.
var ErrMemory = memory.ErrExhausted

// Options control Build. The subgraphs do not depend on Threads or Memory.
type Options struct {
	Threads int
	// Plain stores the state graph without any reduction.
	Plain bool
	// Memory is the budget in bytes, or 0 for what the machine has available.
	Memory int64
}

// A large family is split by its starts into several subgraphs. Paths from distant starts share
// few states, so little is stored twice, and each piece can be built and priced by its own
// thread, largely in cache.
const (
	startsPerPiece      = 48
	plainStartsPerPiece = 4
	// splitAbove is the product of starts and arcs from which a family counts as large.
	splitAbove = 1 << 20
)

// piece is the recipe of one subgraph.
type piece struct {
	rules  *rules
	starts []int32
}

// Build adds the subgraphs of all families to a network that already holds their labels. The
// caller releases the network, also after an error.
func Build(ctx context.Context, network *graph.Network, families []*Family, options Options) error {
	threads, budget := max(options.Threads, 1), options.Memory
	if budget == 0 {
		budget = memory.Available()
	}
	pieces, err := plan(ctx, network.Labels.Count(), families, options)
	if err != nil {
		return err
	}
	workshop := newWorkshop(network, budget, threads, len(pieces))
	subgraphs := make([]*graph.Subgraph, len(pieces))
	err = parallel.For(ctx, threads, len(pieces), func(worker, turn int) (err error) {
		index := scatter(turn, len(pieces))
		subgraphs[index], err = workshop.build(ctx, worker, pieces[index])
		return err
	})
	if err != nil {
		return err
	}
	for _, subgraph := range subgraphs {
		if subgraph != nil {
			network.Add(subgraph)
		}
	}
	return nil
}

func plan(ctx context.Context, labels int, families []*Family, options Options) ([]piece, error) {
	pieces, faults := make([][]piece, len(families)), make([]error, len(families))
	err := parallel.For(ctx, options.Threads, len(families), func(_, i int) error {
		if faults[i] = families[i].validate(labels); faults[i] == nil {
			var s *skeleton
			if s, faults[i] = newSkeleton(families[i], !options.Plain); s != nil {
				pieces[i] = split(newRules(s, !options.Plain))
			}
		}
		return nil
	})
	for _, fault := range faults { // the first in order, whichever thread was quickest
		if fault != nil {
			return nil, fault
		}
	}
	return slices.Concat(pieces...), err
}

func split(r *rules) []piece {
	if len(r.starts)*len(r.arcs) < splitAbove {
		return []piece{{r, r.starts}}
	}
	size := startsPerPiece
	var together, apart []int32
	for _, start := range r.starts {
		if r.canonical && r.unconstrained(start) { // these share all their states
			together = append(together, start)
		} else {
			apart = append(apart, start)
		}
	}
	if !r.canonical {
		size = plainStartsPerPiece
	}
	pieces, count := []piece{{r, together}}, (len(apart)+size-1)/size
	for k := range count {
		pieces = append(pieces, piece{r, apart[k*len(apart)/count : (k+1)*len(apart)/count]})
	}
	return pieces
}

// scatter permutes the numbers below count, so that the first pieces built are a fair sample.
func scatter(turn, count int) int {
	const prime = 2654435761
	return int(int64(turn) * prime % int64(count))
}
