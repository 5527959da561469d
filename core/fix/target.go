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

func (t target) variable() variable { return variable{t.Index, t.IsRow} }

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
	edges, sets := s.Size()
	var quantities []column.Quantity
	for _, group := range []struct {
		kind     string
		numbers  []int64
		limit    int64
		quantity func(int64) column.Quantity
	}{
		{"edge", what.Edges, edges, s.translator.Edge},
		{"set", what.Sets, int64(sets), func(set int64) column.Quantity { return s.translator.Set(int(set)) }},
	} {
		for _, number := range group.numbers {
			if number < 0 || number >= group.limit {
				return nil, graph.Invalid("there is no %s %d (there are %d, counted from 0)", group.kind, number, group.limit)
			}
			t := target{Quantity: group.quantity(number), kind: group.kind, number: number}
			if t.IsRow && !s.search.Network.Rows[t.Index].Hard() {
				return nil, graph.Invalid("%s is soft, and only hard sets can be bounded", t)
			}
			if t.Scale != 0 {
				t.interval, t.grain = s.search.valuesOf(t.variable())
			}
			targets, quantities = append(targets, t), append(quantities, t.Quantity)
		}
	}
	if targets != nil {
		for i, value := range s.translator.Values(quantities, s.relaxation.Paths()) {
			targets[i].value = value
		}
	}
	return targets, nil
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
