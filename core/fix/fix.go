// Package fix is the fixing solver: the strategies that turn a relaxation into integer solutions
// and better bounds. None of them knows what the paths mean.
package fix

import (
	"context"
	"math"
	"slices"
	"sync"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/places"
	"scfsolver/core/master"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// OptimalGap is the relative gap at which a solution counts as optimal.
const OptimalGap = 1e-6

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

// Counts are what a log shows. A strategy adds what it does beside the search's own relaxation.
type Counts struct {
	// Rounds are those of master and pricing, and Columns those that pricing has added to a master.
	Rounds  int64 `json:"rounds"`
	Columns int64 `json:"columns"`
	// Cuts have been added, and the Nodes of trees solved.
	Cuts  int64 `json:"cuts"`
	Nodes int64 `json:"nodes"`
}

// Plus returns the sums.
func (c Counts) Plus(other Counts) Counts {
	return Counts{c.Rounds + other.Rounds, c.Columns + other.Columns, c.Cuts + other.Cuts, c.Nodes + other.Nodes}
}

// Search is what the strategies of one thread share.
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
	// Late tells that the deadline leaves no time for a whole dive.
	Late bool
	// RootGoal is what such a root is to reach, and RootSolved hears of each further solve.
	RootGoal   relax.Goal
	RootSolved func(relax.Outcome)
	// RootFocus is the part of the graph that was promising then.
	RootFocus price.Focus
	Threads   int
	Seed      uint64
	// Gap is the relative gap that the user asked for.
	Gap float64
	// ByColumns tells that the root is solved by column generation, and MayUseMIP that HiGHS's MIP solver may help unasked.
	ByColumns, MayUseMIP bool
	// Fleet is nil without a cluster.
	Fleet Fleet
	// Meet, if set, takes in what other threads have found, when that is due.
	Meet func(context.Context) error
	// Draft is the heuristics' best plan, which may violate rows.
	Draft []column.Path
	// Rounding tells that the solution on offer is only a rounding, which a dive will beat by far.
	Rounding bool
	Counts

	// places is made on first use, and shared with the searches Apart.
	places  func() *places.Model
	related *relations
	// spent is the work beyond the relaxation's.
	spent int64
}

// Places returns the network as routing sees it.
func (s *Search) Places() *places.Model { return s.placesOnce()() }

func (s *Search) placesOnce() func() *places.Model {
	if s.places == nil {
		s.places = sync.OnceValue(func() *places.Model { return places.New(s.Network) })
	}
	return s.places
}

// Work counts all that the search has spent.
func (s *Search) Work() int64 { return s.Relaxation.Meter.Work + s.spent }

// Spend counts work beyond that of the search's relaxation. A better solution may arrive meanwhile.
// It returns an error if the search is to end.
func (s *Search) Spend(ctx context.Context, work int64) error {
	if s.spent += work; s.Meet == nil || ctx.Err() != nil {
		return ctx.Err()
	}
	return s.Meet(ctx)
}

// Apart returns a search for another thread, with a pricer and a relaxation of its own.
func (s *Search) Apart(referee Referee) *Search {
	other := &Search{
		Referee: referee, Network: s.Network, Profile: s.Profile, Pricer: s.Pricer.Fork(s.Threads),
		Threads: s.Threads, Seed: s.Seed, Gap: s.Gap, ByColumns: s.ByColumns, MayUseMIP: s.MayUseMIP, places: s.placesOnce(),
	}
	other.Relaxation = relax.New(s.Network, s.Profile, other.Pricer, master.NewSimplex())
	return other
}

// firstOrderPlans tells that all flows are whole, and that a first-order master guides the search for them.
func (s *Search) firstOrderPlans() bool {
	return s.Profile.AllInteger && !s.Relaxation.Master().Exact()
}

// needsPlans is for the strategies that see a solution as a list of whole paths.
func needsPlans(s *Search) string {
	return unless(s.Profile.AllInteger && !s.Profile.Cycles, "a graph without cycles and without real edges")
}

// flowDecides tells that edges can be listed, and that their flows alone make a solution.
func (s *Search) flowDecides() bool { return s.Network.Limits != nil && !s.Network.HasRules() }

// restartShare is the part of its gap at which a better solution restarts a search.
const restartShare = 0.75

func (s *Search) gapShrankSince(cutoff float64) bool {
	return s.Cutoff() < cutoff && s.Cutoff()-s.RootProof.Bound < restartShare*(cutoff-s.RootProof.Bound)
}

// inputNoise is the relative error of a number that was computed rather than stated.
const inputNoise = 1e-9

// wholeTolerance is how far from a whole number a flow may be and still count as one.
const wholeTolerance = 1e-6

// snapped returns the paths of a flow with its integer edges rounded, or false if one is not
// nearly whole.
func snapped(network *graph.Network, flows []column.EdgeValue) ([]column.Path, bool) {
	flows = slices.Clone(flows)
	for i, flow := range flows {
		if network.Integer(flow.Edge) {
			if column.Fractionality(flow.Value) > wholeTolerance {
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
		s.resumeRoot(column.Restriction{})
	}
}

func (s *Search) resumeRoot(restriction column.Restriction) {
	s.Relaxation.Resume(s.Root, restriction)
	s.Pricer.Refocus(s.RootFocus)
}

// mostBannable is the largest network for which edges are judged one by one.
const mostBannable = 50_000_000

// costlyEdges returns the edges that the root's duals exclude from every solution below cutoff.
// It restricts the search's relaxation.
func (s *Search) costlyEdges(ctx context.Context, cutoff float64) (column.EdgeSet, error) {
	if s.RootProof.Duals == nil || math.IsInf(cutoff, 1) || s.Network.Edges() > mostBannable {
		return nil, nil
	}
	slack := cutoff - s.RootProof.Bound + inputNoise*(math.Abs(cutoff)+1/s.Profile.CostScale)
	return s.Pricer.Costly(ctx, s.rootRequest(), slack)
}

// rootRequest prices the root's duals. It lifts the restriction of the search's relaxation.
func (s *Search) rootRequest() *price.Request {
	s.Relaxation.Restrict(column.Restriction{})
	return s.Relaxation.Request(s.RootProof.Duals, 1)
}
