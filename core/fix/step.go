package fix

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/column"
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
	// DeadEnd is empty unless the rule has called ShowDeadEnds.
	DeadEnd DeadEnd

	*plunge
	// flow has the frozen paths and all others that carry any.
	flow, open, frozen []column.Path
	duals              *column.Certificate
	// fixed and released are the changes to the plan.
	fixed, released []column.Path
	children        []branch
	proposals       [][]column.Path
	changed, dives  bool
	loosened        bool
}

// DeadEnd says why a way down has ended. Only the frozen paths are then shown.
type DeadEnd string

// The decisions leave no solution that the dive could find, or none better than the best, which may be their own.
const (
	Infeasible DeadEnd = "infeasible"
	CutOff     DeadEnd = "cut off"
)

// Size returns the number of edges and of sets.
func (s *Step) Size() (edges int64, sets int) { return s.translator.Size() }

// Estimate is the relaxation's value under the decisions so far.
func (s *Step) Estimate() float64 {
	if s.DeadEnd == Infeasible {
		return s.translator.Objective(math.Inf(1))
	}
	return s.translator.Objective(s.relaxation.Progress().Estimate)
}

// Paths returns the relaxation's paths that are not frozen, the fullest first. Except at a dead end, there is one.
func (s *Step) Paths() []column.Route { return s.routes(s.open) }

// PathFlows returns the flows of Paths, at a fraction of the work.
func (s *Step) PathFlows() []float64 {
	flows := make([]float64, len(s.open))
	for i, path := range s.open {
		flows[i] = path.Flow
	}
	return flows
}

// Frozen returns the paths that earlier steps have made part of the solution, the oldest first.
func (s *Step) Frozen() []column.Route { return s.routes(s.frozen) }

// Incumbent returns the best solution's paths.
func (s *Step) Incumbent() []column.Route {
	best, _ := s.search.Best()
	return s.routes(best)
}

// IncumbentFlows returns the best solution's edges that carry flow.
func (s *Step) IncumbentFlows() []column.EdgeValue {
	best, _ := s.search.Best()
	return s.translator.Flows(best)
}

// EdgeFlows returns the relaxation's edges that carry flow, frozen or not.
func (s *Step) EdgeFlows() []column.EdgeValue { return s.translator.Flows(s.flow) }

// SetFlows returns each set's activity in the relaxation.
func (s *Step) SetFlows() []float64 {
	_, sets := s.Size()
	quantities := make([]column.Quantity, sets)
	for set := range quantities {
		quantities[set] = s.translator.Set(set)
	}
	return s.translator.Values(quantities, s.flow)
}

// Duals returns each set's dual in the relaxation.
func (s *Step) Duals() []float64 { return s.AllDuals().Sets }

// AllDuals also returns those of edges, which include what branches on groups charge them, and those of path ends.
func (s *Step) AllDuals() column.Duals {
	duals, sense := s.translator.Duals(s.certificate()), s.translator.Sense()
	for _, values := range [][]float64{duals.Sets, duals.Ends} {
		for i := range values {
			values[i] = sense*values[i] + 0
		}
	}
	for i := range duals.Edges {
		duals.Edges[i].Value *= sense
	}
	return duals
}

func (s *Step) certificate() *column.Certificate {
	if s.duals == nil {
		s.duals = s.relaxation.AllDuals()
	}
	return s.duals
}

// ReducedCosts returns each route's cost less all duals along it. A route that is not legal is an InputError.
func (s *Step) ReducedCosts(routes []column.Route) ([]float64, error) {
	if err := s.translator.Check(routes); err != nil {
		return nil, err
	}
	columns, faults := s.translator.Columns(routes)
	reduced := make([]float64, len(routes))
	for i, c := range columns {
		if faults[i] != nil {
			return nil, fmt.Errorf("path %d: %w", i, faults[i])
		}
		if c != nil {
			reduced[i] = s.reducedCost(c)
		}
	}
	return reduced, nil
}

func (s *Step) reducedCost(c *column.Column) float64 {
	duals := s.certificate()
	reduced := c.Cost - c.Worth(duals.Rows)
	for _, edge := range c.Edges {
		reduced -= column.ValueAt(duals.Edges, edge)
	}
	return s.translator.Sense()*reduced + 0
}

func (s *Step) routes(paths []column.Path) []column.Route {
	routes := s.translator.Routes(paths)
	for i, path := range paths {
		routes[i].ReducedCost = s.reducedCost(path.Column)
	}
	return routes
}

// ShowDeadEnds has the rule called from now on at the end of each way down that has something to release.
// If it then changes anything, the search goes on from there.
func (s *Step) ShowDeadEnds() { s.guide.showsDeadEnds = true }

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
			s.children = s.guide.history.onFraction(s.search.solvedNode(s.restriction(), s.flow))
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
