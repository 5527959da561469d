// Package fix is the fixing solver: the strategies that turn a relaxation into integer solutions
// and better bounds. None of them knows what the paths mean.
package fix

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// Strategy searches in turns, and keeps its state between them.
type Strategy interface {
	Name() string
	// Run takes a turn of about the given work, and tells whether another could achieve anything.
	Run(ctx context.Context, search *Search, work int64) (more bool, err error)
}

// Close frees the LP solvers that a strategy holds, if any.
func Close(strategy Strategy) {
	if holder, ok := strategy.(interface{ Close() }); ok {
		holder.Close()
	}
}

// Referee alone accepts solutions and bounds. It ends the context once the goal is reached.
type Referee interface {
	// Offer checks a solution, and keeps it if it is the best. It tells whether it was kept.
	Offer(paths []column.Path) bool
	// Best returns the best solution and its objective, which is plus infinity without one.
	Best() ([]column.Path, float64)
	// Prove takes a bound on every solution that is better than the best. Plus infinity says that
	// there is none.
	Prove(bound float64)
	// Refutes tells whether the best solution is below a bound, by more than tolerances explain.
	Refutes(bound float64) bool
	// Cutoff is the bound from which a part of the search is not worth exploring.
	Cutoff() float64
}

// Search is what the strategies share.
type Search struct {
	Referee
	Network *graph.Network
	Profile *classify.Profile
	Pricer  *price.Builtin
	// Relaxation is free for a strategy to restrict. It is not the same between turns.
	Relaxation *relax.Relaxation
	// Root is the state in which the root relaxation ended, and RootProof its bound.
	Root      *relax.Snapshot
	RootProof relax.Proof
	RootWork  int64
	// RootOpen tells that the root gave way to the dive, and has not yet proved its value.
	RootOpen bool
	// RootFocus is the part of the graph that was promising then.
	RootFocus price.Focus
	Threads   int
	Seed      uint64
	// Gap is the relative gap that the user asked for.
	Gap float64
	// Draft is the heuristics' best plan, which may violate rows.
	Draft []column.Path
	// Rounding tells that the solution on offer is only a rounding, which a dive will beat by far.
	Rounding bool
	// Nodes counts the tree nodes solved.
	Nodes int64

	related *relations
	// lent counts the threads that work in the background.
	lent int
}

// freeThreads returns those that a strategy may use now.
func (s *Search) freeThreads() int { return max(s.Threads-s.lent, 1) }

// wholeTolerance is how far from a whole number a flow may be and still count as one.
const wholeTolerance = 1e-6

func fractionality(value float64) float64 { return math.Abs(value - math.Round(value)) }

// snapped returns the paths of a flow with its integer edges rounded, or false if one is not
// nearly whole.
func snapped(network *graph.Network, flows []column.EdgeValue) ([]column.Path, bool) {
	flows = slices.Clone(flows)
	for i, flow := range flows {
		if network.Integer(flow.Edge) {
			if fractionality(flow.Value) > wholeTolerance {
				return nil, false
			}
			flows[i].Value = math.Round(flow.Value)
		}
	}
	return column.Paths(network, slices.DeleteFunc(flows, func(f column.EdgeValue) bool { return f.Value <= 0 })), true
}

// OfferIfWhole offers a flow whose integer edges are all nearly whole, and tells whether they are.
func (s *Search) OfferIfWhole(flows []column.EdgeValue) bool {
	paths, whole := snapped(s.Network, flows)
	if whole {
		s.Offer(paths)
	}
	return whole
}

// rewind returns the relaxation to where the root ended, if an earlier strategy has moved it.
func (s *Search) rewind() {
	if s.Relaxation.Meter.Work != s.RootWork || s.Relaxation.Restricted() {
		s.Relaxation.Resume(s.Root, column.Restriction{})
		s.Pricer.Refocus(s.RootFocus)
	}
}

// mostBannable is the largest network for which edges are judged one by one.
const mostBannable = 50_000_000

// costlyEdges returns the edges that the root's duals exclude from every solution below cutoff.
// It restricts the search's relaxation.
func (s *Search) costlyEdges(ctx context.Context, cutoff float64) (column.EdgeSet, error) {
	if s.RootProof.Duals == nil || math.IsInf(cutoff, 1) || s.Network.Edges() > mostBannable {
		return nil, nil
	}
	slack := cutoff - s.RootProof.Bound + 1e-9*(math.Abs(cutoff)+1/s.Profile.CostScale)
	return s.Pricer.Costly(ctx, s.rootRequest(), slack)
}

// rootRequest prices the root's duals. It lifts the restriction of the search's relaxation.
func (s *Search) rootRequest() *price.Request {
	s.Relaxation.Restrict(column.Restriction{})
	return s.Relaxation.Request(s.RootProof.Duals, 1)
}
