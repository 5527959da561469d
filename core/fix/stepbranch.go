package fix

import (
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Branch splits the search where the one selected edge or set has a fractional flow, and goes on
// above it, or below it if the direction is Down. Nearest takes the likelier side. It tells
// whether there was anything to split.
func (s *Step) Branch(on Selection, direction Direction) (bool, error) {
	targets, err := s.targets(on)
	if err != nil {
		return false, err
	}
	if len(targets) != 1 || len(on.Paths)+len(on.Routes) > 0 {
		return false, graph.Invalid("a branch needs one edge or one set")
	}
	t := targets[0]
	if t.Scale != 0 && t.grain == 0 {
		return false, t.notWhole()
	}
	if t.Scale < 0 && direction != Nearest {
		direction = Up + Down - direction
	}
	return s.split(t.variable(), t.inner(t.value), t.grain, direction)
}

// BranchOnGroup is Branch for a weighted sum of the flows on some integer edges. The weights must be whole.
func (s *Step) BranchOnGroup(weights []column.EdgeValue, direction Direction) (bool, error) {
	group, err := s.groupOf(weights)
	if err != nil {
		return false, err
	}
	for _, above := range s.branches { // a group that has a row keeps it
		if above.group != nil && slices.Equal(above.group.Weights, group.Weights) {
			group = above.group
		}
	}
	return s.split(variable{group: group}, group.Activity(s.flow), 1, direction)
}

// split divides between the multiples of grain on both sides of a value. Without a grain the variable is a constant.
func (s *Step) split(v variable, value, grain float64, direction Direction) (bool, error) {
	if s.children != nil {
		return false, graph.Invalid("this step has branched already")
	}
	if grain == 0 {
		return false, nil
	}
	units := value / grain
	below := grain * math.Floor(units)
	if lower, upper := domain(s.search.Network, s.restriction(), v); column.Fractionality(units) <= wholeTolerance || below >= upper || below+grain <= lower {
		return false, nil
	}
	s.children = split(v, units)
	for i := range s.children {
		s.children[i].value *= grain
	}
	if direction != Nearest && s.children[0].up != (direction == Up) {
		slices.Reverse(s.children)
	}
	return true, nil
}

// groupOf converts weights to the network's edges. That shifts their sum by a whole number at most.
func (s *Step) groupOf(weights []column.EdgeValue) (*column.Group, error) {
	var inner []column.EdgeValue
	for _, w := range weights {
		t, err := s.edgeTarget(w.Edge)
		switch {
		case err != nil:
			return nil, err
		case w.Value != math.Trunc(w.Value) || math.Abs(w.Value) > heaviestInGroup:
			return nil, graph.Invalid("the weights of a branch must be whole and within ±%g, and one is %g", heaviestInGroup, w.Value)
		case t.Scale == 0 || w.Value == 0:
		case t.grain == 0:
			return nil, t.notWhole()
		case t.IsRow: // the edge takes what the paths in that row leave
			inner = appendRow(inner, s.search.Network, int32(t.Index), w.Value*t.Scale)
		default:
			inner = append(inner, column.EdgeValue{Edge: t.Index, Value: w.Value * t.Scale})
		}
	}
	return column.NewGroup(inner), nil
}

// heaviestInGroup keeps one unit of a group's sum well above a master's tolerances.
const heaviestInGroup = 1e4

// appendRow appends the edges of a row, with a factor on their weights there.
func appendRow(list []column.EdgeValue, network *graph.Network, row int32, factor float64) []column.EdgeValue {
	for _, s := range network.Subgraphs {
		for edge := range uint32(len(s.Head)) {
			rows, weights := network.Tariffs.Entries(s.Tariff(edge))
			if k := slices.Index(rows, row); k >= 0 {
				list = append(list, column.EdgeValue{Edge: s.FirstEdge + int64(edge), Value: factor * weights[k]})
			}
		}
	}
	return list
}
