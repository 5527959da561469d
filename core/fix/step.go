package fix

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Step is one decision of a Guided search, in the user's numbering and sense. It may be used
// until the rule returns, and shows the same throughout: actions take effect afterwards.
//
// Actions return an InputError for a bad argument, and then do nothing. Otherwise they count
// what they changed.
type Step struct {
	// Number counts the search's steps from 0, and Depth the branches above this one.
	Number, Depth int
	// Bound is proven for the whole problem. Objective is the best solution's, and infinite without one.
	Bound, Objective float64

	*plunge
	open, frozen []column.Path
	// fixed and released are the changes to the plan.
	fixed, released []column.Path
	children        []branch
	proposals       [][]column.Path
	changed, dives  bool
	loosened        bool
}

// Size returns the number of edges and of sets.
func (s *Step) Size() (edges int64, sets int) { return s.translator.Size() }

// Estimate is the relaxation's value under the decisions so far.
func (s *Step) Estimate() float64 { return s.translator.Objective(s.relaxation.Progress().Estimate) }

// Paths returns the relaxation's paths that are not frozen, the fullest first. There is at least one.
func (s *Step) Paths() []column.Route { return s.translator.Routes(s.open) }

// PathFlows returns the flows of Paths, at a fraction of the work.
func (s *Step) PathFlows() []float64 {
	flows := make([]float64, len(s.open))
	for i, path := range s.open {
		flows[i] = path.Flow
	}
	return flows
}

// Frozen returns the paths that earlier steps have made part of the solution, the oldest first.
func (s *Step) Frozen() []column.Route { return s.translator.Routes(s.frozen) }

// Incumbent returns the best solution's paths.
func (s *Step) Incumbent() []column.Route {
	best, _ := s.search.Best()
	return s.translator.Routes(best)
}

// IncumbentFlows returns the best solution's edges that carry flow.
func (s *Step) IncumbentFlows() []column.EdgeValue {
	best, _ := s.search.Best()
	return s.translator.Flows(best)
}

// EdgeFlows returns the relaxation's edges that carry flow, frozen or not.
func (s *Step) EdgeFlows() []column.EdgeValue { return s.translator.Flows(s.relaxation.Paths()) }

// SetFlows returns each set's activity in the relaxation.
func (s *Step) SetFlows() []float64 {
	_, sets := s.Size()
	quantities := make([]column.Quantity, sets)
	for set := range quantities {
		quantities[set] = s.translator.Set(set)
	}
	return s.translator.Values(quantities, s.relaxation.Paths())
}

// Duals returns each set's dual in the relaxation.
func (s *Step) Duals() []float64 {
	duals := s.translator.SetDuals(s.relaxation.Duals(), 1)
	for set := range duals {
		duals[set] = s.translator.Sense()*duals[set] + 0
	}
	return duals
}

// Propose checks a solution and returns its objective. The referee gets it after the step. A
// route that is not legal is an InputError; any other error says why they are no solution together.
func (s *Step) Propose(routes []column.Route) (objective float64, err error) {
	paths, err := s.translator.Paths(routes)
	if err != nil {
		return 0, err
	}
	if paths, err = s.search.Solution(paths, false); err != nil {
		return 0, err
	}
	if objective, err = s.guide.Verify(paths); err != nil {
		return 0, err
	}
	s.proposals = append(s.proposals, paths)
	return s.translator.Objective(objective), nil
}

// Use leaves the step to a built-in strategy. The dive freezes its choice of paths, and
// branch-and-price branches on its choice. Any other takes a turn on the whole problem.
func (s *Step) Use(name string) error {
	switch name {
	case diveName:
		s.dives = true
	case branchAndPriceName:
		if s.children == nil {
			s.children = s.guide.history.onFraction(s.search.solvedNode(s.restriction(), s.relaxation.Paths()))
		}
	default:
		guest, err := Named(name)
		if err == nil {
			err = guest.Check(s.search)
		}
		if err == nil && !slices.Contains(s.guests, guest) {
			s.guests = append(s.guests, guest)
		}
		return err
	}
	return nil
}

// Branch splits the search where the one selected edge or set has a fractional flow, and goes on
// above it, or below it if the direction is Down. Nearest takes the likelier side. It tells
// whether there was anything to split.
func (s *Step) Branch(on Selection, direction Direction) (bool, error) {
	targets, err := s.targets(on)
	switch {
	case err != nil:
		return false, err
	case len(targets) != 1 || len(on.Paths)+len(on.Routes) > 0:
		return false, graph.Invalid("a branch needs one edge or one set")
	case s.children != nil:
		return false, graph.Invalid("this step has branched already")
	case targets[0].Scale == 0:
		return false, nil
	case targets[0].grain == 0:
		return false, graph.Invalid("%s need not be whole, so that a branch on it would lose solutions", targets[0])
	}
	t := targets[0]
	units := t.inner(t.value) / t.grain
	below := t.grain * math.Floor(units)
	if lower, upper := domain(s.search.Network, s.restriction(), t.variable()); column.Fractionality(units) <= wholeTolerance || below >= upper || below+t.grain <= lower {
		return false, nil
	}
	s.children = split(t.variable(), units)
	for i := range s.children {
		s.children[i].value *= t.grain
	}
	if direction != Nearest && s.children[0].up != ((direction == Up) == (t.Scale > 0)) {
		slices.Reverse(s.children)
	}
	return true, nil
}
