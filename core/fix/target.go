package fix

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

type interval struct{ lower, upper float64 }

func (i interval) meet(other interval) interval {
	return interval{max(i.lower, other.lower), min(i.upper, other.upper)}
}

func (i interval) holdsAny() bool { return i.lower <= i.upper }

// target is one of the user's edges or sets, with its present value.
type target struct {
	column.Quantity
	kind   string
	number int64
	value  float64
	// The network's variable lies in the interval, and on multiples of grain unless that is 0.
	interval
	grain float64
}

func (t target) String() string { return fmt.Sprint(t.kind, " ", t.number) }

func (t target) variable() variable { return variable{index: t.Index, isRow: t.IsRow} }

func (t target) notWhole() error {
	return graph.Invalid("%s need not be whole, so that a branch on it would lose solutions", t)
}

// inner converts a value of the user's to one of the network's variable.
func (t target) inner(value float64) float64 { return (value - t.Offset) / t.Scale }

// nearest returns the value next to the present one that the target can have in a solution.
func (t target) nearest() float64 {
	if t.Scale == 0 {
		return t.Offset
	}
	value, own := t.inner(t.value), t.interval
	if t.grain > 0 {
		value, own = t.grain*math.Round(value/t.grain), interval{t.grain * math.Ceil(own.lower/t.grain), t.grain * math.Floor(own.upper/t.grain)}
	}
	return t.Offset + t.Scale*min(max(value, own.lower), own.upper)
}

func (s *Step) resolve(what Selection, listed []column.Path) ([]column.Path, []target, error) {
	paths, err := s.translator.Paths(what.Routes)
	if err != nil {
		return nil, nil, err
	}
	for i, path := range paths {
		paths[i].Flow = 0
		if at := slices.IndexFunc(listed, func(other column.Path) bool { return slices.Equal(other.Edges, path.Edges) }); at >= 0 {
			paths[i] = listed[at]
		}
	}
	for _, place := range what.Paths {
		if place < 0 || place >= int64(len(listed)) {
			return nil, nil, graph.Invalid("there is no path %d (there are %d, counted from 0)", place, len(listed))
		}
		paths = append(paths, listed[place])
	}
	targets, err := s.targets(what)
	return paths, targets, err
}

func (s *Step) targets(what Selection) (targets []target, err error) {
	var quantities []column.Quantity
	for i, number := range slices.Concat(what.Edges, what.Sets) {
		find := s.edgeTarget
		if i >= len(what.Edges) {
			find = s.setTarget
		}
		t, err := find(number)
		if err != nil {
			return nil, err
		}
		targets, quantities = append(targets, t), append(quantities, t.Quantity)
	}
	if targets != nil {
		for i, value := range s.translator.Values(quantities, s.flow) {
			targets[i].value = value
		}
	}
	return targets, nil
}

func (s *Step) edgeTarget(edge int64) (target, error) {
	edges, _ := s.Size()
	return s.target("edge", edge, edges, s.translator.Edge)
}

func (s *Step) setTarget(set int64) (target, error) {
	_, sets := s.Size()
	return s.target("set", set, int64(sets), func(set int64) column.Quantity { return s.translator.Set(int(set)) })
}

// target leaves the value to its caller.
func (s *Step) target(kind string, number, limit int64, quantity func(int64) column.Quantity) (t target, err error) {
	if number < 0 || number >= limit {
		return t, graph.Invalid("there is no %s %d (there are %d, counted from 0)", kind, number, limit)
	}
	t = target{Quantity: quantity(number), kind: kind, number: number}
	if t.IsRow && !s.search.Network.Rows[t.Index].Hard() {
		return t, graph.Invalid("%s is soft, and only hard sets can be bounded", t)
	}
	if t.Scale != 0 {
		t.interval, t.grain = s.search.valuesOf(t.variable())
	}
	return t, nil
}

// valuesOf returns the range of a variable, and what divides it in every solution, or 0.
func (s *Search) valuesOf(v variable) (own interval, grain float64) {
	own.lower, own.upper = domain(s.Network, column.Restriction{}, v)
	if !v.isRow {
		return own, float64(count(s.Network.Integer(v.index)))
	}
	profile := s.Profile.Rows[v.index]
	if profile.NonNegative {
		own.lower = max(own.lower, 0)
	}
	return own, profile.Grain
}
