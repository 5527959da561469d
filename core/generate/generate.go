package generate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"scfsolver/core/graph"
	"scfsolver/core/internal/memory"
	"scfsolver/core/internal/parallel"
)

// ErrMemory is wrapped by the errors that say a graph will not fit.
var ErrMemory = memory.ErrExhausted

// ErrNotStorable says that a stored graph was asked for, and a family can only be Implicit.
var ErrNotStorable = graph.Invalid("rules that do more than count need an implicit graph")

var errWideStates = graph.Invalid("the resource limits need more than the 64 bits of a stored state; use coarser units")

// Graph is a way to hold the paths of a family.
type Graph string

// The values of Graph.
const (
	// Stored makes a vertex of each state of each item.
	Stored Graph = "stored"
	// Implicit has only the items, with the resources as rules on its edges, for label setting.
	Implicit Graph = "implicit"
	// Auto is Stored, unless that would not fit or would be slower.
	Auto Graph = "auto"
)

// Options control Build. The subgraphs do not depend on Threads or Memory.
type Options struct {
	Threads int
	// Graph says whether states are stored. Without a value, they are.
	Graph Graph
	// Plain stores the state graph without any reduction.
	Plain bool
	// Memory is the budget in bytes, or 0 for what the machine has available.
	Memory int64
	// Ceiling, if positive, limits what counts as available.
	Ceiling int64
	// Elsewhere, if set, builds a stored graph, and the network gets only its outlines.
	Elsewhere Elsewhere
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
	counters *counters
	starts   []int32
}

// Build adds the subgraphs of all families to a network that already holds their tariffs. The
// caller releases the network, also after an error.
func Build(ctx context.Context, network *graph.Network, families []*Family, options Options) error {
	if options.Graph == Implicit {
		return buildImplicit(ctx, network, families, options)
	}
	err := buildStored(ctx, network, families, options)
	if !options.mayChoose() || !callsForImplicit(err) {
		return err
	}
	if network.Arena != nil {
		network.Arena.Release()
	}
	return buildImplicit(ctx, network, families, options)
}

// callsForImplicit tells whether an error is one of storing, rather than of the families.
func callsForImplicit(err error) bool {
	return errors.Is(err, ErrMemory) || errors.Is(err, ErrNotStorable) || errors.Is(err, errWideStates) || errors.Is(err, errSlower)
}

// mayChoose tells whether the graph may be either stored or implicit.
func (o Options) mayChoose() bool { return o.Graph == Auto && !o.Plain }

// AvailableMemory returns the bytes that this process can still take, which is the default budget.
func AvailableMemory() int64 { return memory.Available() }

// AddressSpaceIsLimited tells whether memory that is only reserved counts as taken.
func AddressSpaceIsLimited() bool { return memory.AddressLimit() < math.MaxInt64 }

func (o Options) budget() int64 {
	if o.Memory != 0 {
		return o.Memory
	}
	return min(memory.Available(), cmp.Or(o.Ceiling, math.MaxInt64))
}

// planningRoom is the memory that the counters of all families need, as a multiple of their size. They live
// on the Go heap, which grows to twice what it holds, and where running out ends the process.
// The runtime has leastPlanning to spare in any case.
const planningRoom, leastPlanning = 3, 64 << 20

// plan also counts the arcs that an implicit graph would have, if that may be chosen.
func plan(ctx context.Context, tariffs int, families []*Family, options Options) ([]piece, int64, error) {
	pieces := make([][]piece, len(families))
	var arcs, held atomic.Int64
	budget := max(options.budget(), leastPlanning)
	err := eachSkeleton(ctx, tariffs, families, options, func(i int, s *skeleton) error {
		if !s.set.Counts() {
			return ErrNotStorable
		}
		if s.set.Words() > 1 {
			return errWideStates
		}
		c := newCounters(s)
		if need := held.Add(c.bytes()) * planningRoom; need > budget {
			return fmt.Errorf("%w: preparing to store the graph needs more than the %.3g GB that are available", ErrMemory, float64(budget)/1e9)
		}
		if pieces[i] = split(c); options.mayChoose() {
			arcs.Add(int64(len(slices.DeleteFunc(s.usableArcs(c.needs), func(usable bool) bool { return !usable }))))
		}
		return nil
	})
	return slices.Concat(pieces...), arcs.Load(), err
}

// eachSkeleton works on the families side by side. The first invalid one counts, whichever thread was quickest.
func eachSkeleton(ctx context.Context, tariffs int, families []*Family, options Options, work func(family int, s *skeleton) error) error {
	faults := make([]error, len(families))
	err := parallel.For(ctx, options.Threads, len(families), func(_, i int) error {
		var s *skeleton
		if s, faults[i] = families[i].skeleton(tariffs, options.Plain); s == nil {
			return nil
		}
		return work(i, s)
	})
	return cmp.Or(cmp.Or(faults...), err)
}

func split(c *counters) []piece {
	if len(c.starts)*len(c.arcs) < splitAbove {
		return []piece{{c, c.starts}}
	}
	size := startsPerPiece
	var together, apart []int32
	for _, start := range c.starts {
		if !c.plain && c.unconstrained(start) { // these share all their states
			together = append(together, start)
		} else {
			apart = append(apart, start)
		}
	}
	if c.plain {
		size = plainStartsPerPiece
	}
	pieces, count := []piece{{c, together}}, (len(apart)+size-1)/size
	for k := range count {
		pieces = append(pieces, piece{c, apart[k*len(apart)/count : (k+1)*len(apart)/count]})
	}
	return pieces
}

// scatter permutes the numbers below count, so that the first pieces built are a fair sample.
func scatter(turn, count int) int {
	const prime = 2654435761
	return int(int64(turn) * prime % int64(count))
}
