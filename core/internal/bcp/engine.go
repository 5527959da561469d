// Package bcp is branch-cut-and-price in the manner of routing solvers. Its rows come and go, and some of them
// are no sums over edges, so it has a master and a pricer (package buckets) of its own.
//
// A node solves its relaxation, and then takes rounds: it forbids the illegal routes that pricing has let through,
// adds cuts, and drops the arcs that no better solution takes. Once few routes are left it lists them, and hands
// them to branch-and-cut. When rounds gain little it branches.
package bcp

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/places"
	"scfsolver/core/internal/tree"
)

// Referee takes solutions and bounds; see fix.Referee.
type Referee interface {
	Offer(paths []column.Path) bool
	Best() ([]column.Path, float64)
	Prove(bound float64)
	Cutoff() float64
}

// Setup is what an engine works with.
type Setup struct {
	*places.Model
	Referee
	// CostScale brings costs near 1. It is used if the edges have none of their own.
	CostScale float64
	// RowScale, if set, brings the weights in each of the network's rows near 1.
	RowScale []float64
	Threads  int
	Seed     uint64
	// Start has the first columns, and Duals, if set, the network's rows' first duals.
	Start []column.Path
	Duals []float64
	// Relax ends the search with the root's relaxation, whose flow is then the solution.
	Relax bool
	// Aided tells that local search finds solutions meanwhile.
	Aided bool
	// RootProved, if set, hears of the bounds of the relaxation without cuts. An infinite one comes with a ray.
	RootProved func(bound float64, duals *column.Certificate)
}

// Engine is one search, which must be closed.
type Engine struct {
	Setup
	// Counts of what it has done, and the Columns that its master holds.
	Rounds, Columns, Cuts, Nodes int64
	// Rooted tells that the root's relaxation is solved, and RootColumns are then its columns.
	Rooted      bool
	RootColumns []column.Path
	// Hint has the legal routes of the latest relaxation, the fullest first.
	Hint []column.Path

	familyOf     map[*graph.Subgraph]int
	firstPenalty float64
	capacities   []capacity
	tree         *tree.Tree[*node]
	// own solves the nodes. Both try out branches, and spare also dives.
	own, spare *relaxation
	history    tree.PseudoCosts[quantity]
	// shared is the objective of the last solution whose routes have joined the master.
	shared float64
	// mostForMIP is the largest pool that goes to branch-and-cut, and the others are what dives and listing have taken.
	mostForMIP         int
	diveWork, listWork int64

	// The search is a coroutine, so that it can pause within a node.
	resume  func() (error, bool)
	stop    func()
	pause   func(error) bool
	pauseAt int64
}

// New returns an engine that has done nothing yet.
func New(setup Setup) *Engine {
	e := &Engine{Setup: setup, familyOf: map[*graph.Subgraph]int{}, shared: math.Inf(1), mostForMIP: firstForMIP}
	for number, f := range e.Families {
		e.familyOf[f.Subgraph] = number
	}
	e.scaleCosts()
	for _, r := range []**relaxation{&e.own, &e.spare} {
		*r = &relaxation{master: master{Engine: e}, pricers: make([]buckets.Pricer, len(e.Families))}
	}
	e.capacities = findCapacities(e.Model)
	return e
}

// Close frees the LP solvers.
func (e *Engine) Close() {
	if e.stop != nil {
		e.stop()
	}
	e.own.close()
	e.spare.close()
}

func (e *Engine) spent() int64 { return e.own.work + e.spare.work }

// Advance searches for about some work, or until the root is solved. Every call must have the same context.
func (e *Engine) Advance(ctx context.Context, work int64) (spent int64, ended bool, err error) {
	if e.resume == nil {
		e.resume, e.stop = iter.Pull(func(yield func(error) bool) {
			e.pause = yield
			if err := e.search(ctx); err != nil && !errors.Is(err, errClosed) {
				yield(err)
			}
		})
	}
	before := e.spent()
	e.pauseAt = before + work
	err, paused := e.resume()
	return e.spent() - before, !paused || err != nil, err
}

var errClosed = errors.New("the engine is closed")

// breathe pauses the search if its turn is over.
func (e *Engine) breathe() error {
	if e.Columns = int64(len(e.own.variables)); e.spent() >= e.pauseAt && !e.pause(nil) {
		return errClosed
	}
	return nil
}

// mostOpenNodes bounds their memory.
const mostOpenNodes = 5000

func (e *Engine) search(ctx context.Context) error {
	root := &node{layout: layout{penalty: e.firstPenalty}, tightenedAt: math.Inf(1), unlistedAt: math.Inf(1)}
	for _, f := range e.Families {
		root.graphs = append(root.graphs, f.Graph)
	}
	e.tree = tree.New(tree.Node[*node]{State: root, Bound: math.Inf(-1)}, tree.Policy{MostOpen: mostOpenNodes}, e.explore)
	for !e.tree.Ended() {
		if _, err := e.tree.Advance(ctx, e.Cutoff(), 1); err != nil {
			return err
		}
		e.Prove(e.tree.Bound())
	}
	return nil
}

// routesOf leaves out the paths that are not in a space.
func (e *Engine) routesOf(paths []column.Path, in space) (routes []*route) {
	for _, path := range paths {
		if family, edges := e.Locate(path.Column); !in.listed && !path.IsCycle && in.graphs[family].Admits(edges) {
			routes = append(routes, e.newRoute(family, edges))
		}
	}
	return routes
}

func (e *Engine) pathsOf(used []variable) (paths []column.Path) {
	for _, v := range used {
		paths = append(paths, column.Path{Column: e.Column(int(v.family), v.edges), Flow: v.flow})
	}
	return paths
}

// wholeNoise is how far from a whole number a flow may be and still count as one.
const wholeNoise = 1e-6

// offerIfWhole tells whether all flows are whole and all routes legal.
func (e *Engine) offerIfWhole(used []variable) bool {
	if slices.ContainsFunc(used, func(v variable) bool { return column.Fractionality(v.flow) > wholeNoise }) {
		return false
	}
	for k := range used {
		used[k].flow = math.Round(used[k].flow)
	}
	if used = slices.DeleteFunc(used, func(v variable) bool { return v.flow == 0 }); slices.ContainsFunc(used, e.illegal) {
		return false
	}
	e.Offer(e.pathsOf(used))
	return true
}

func (e *Engine) illegal(v variable) bool { return !e.Families[v.family].Legal(v.edges) }
