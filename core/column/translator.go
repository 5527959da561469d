package column

import (
	"fmt"
	"math"
	"slices"

	"scfsolver/core/graph"
)

// Translator converts paths between a network and its user's numbering. It is not safe for
// concurrent use.
type Translator struct {
	Numbering
	Network *graph.Network
	// The sets that each row, and each edge, stands for. They are indexed on first use.
	rowSets, edgeSets map[int64][]int64
}

// Objective returns the user's value for one of the network's.
func (t *Translator) Objective(value float64) float64 { return t.Sense()*(value+t.Network.Offset) + 0 }

// Routes returns paths as their user knows them.
func (t *Translator) Routes(paths []Path) []Route {
	t.indexSets()
	routes := make([]Route, len(paths))
	for i, path := range paths {
		route := t.Route(path.Column)
		route.Flow, route.Cost, route.ReducedCost = path.Flow, t.Sense()*path.Cost+0, math.NaN()
		for _, row := range path.Rows {
			route.Sets = append(route.Sets, t.rowSets[int64(row)]...)
		}
		for _, edge := range path.Edges {
			route.Sets = append(route.Sets, t.edgeSets[edge]...)
		}
		slices.Sort(route.Sets)
		routes[i] = route
	}
	return routes
}

func (t *Translator) indexSets() {
	if t.rowSets != nil {
		return
	}
	t.rowSets, t.edgeSets = map[int64][]int64{}, map[int64][]int64{}
	_, sets := t.Size()
	for set := range sets {
		if q := t.Set(set); q.Scale != 0 && q.IsRow {
			t.rowSets[q.Index] = append(t.rowSets[q.Index], int64(set))
		} else if q.Scale != 0 {
			t.edgeSets[q.Index] = append(t.edgeSets[q.Index], int64(set))
		}
	}
}

// Check returns an InputError if a route has an edge that does not exist, or an impossible flow.
func (t *Translator) Check(routes []Route) error {
	edges, _ := t.Size()
	for i, route := range routes {
		if !(route.Flow >= 0 && route.Flow <= graph.MaxMagnitude) {
			return graph.Invalid("path %d: its flow must lie from 0 to %g, and is %g", i, graph.MaxMagnitude, route.Flow)
		}
		for _, edge := range route.Edges {
			if edge < 0 || edge >= edges {
				return graph.Invalid("path %d: there is no edge %d (there are %d, counted from 0)", i, edge, edges)
			}
		}
	}
	return nil
}

// Columns returns a column or a fault for each route that has passed Check, or neither if it needs no column.
func (t *Translator) Columns(routes []Route) ([]*Column, []error) {
	walks, faults := t.walks(routes)
	columns, illegal := CheckedAll(t.Network, walks)
	for i, walk := range walks {
		if walk != nil {
			faults[i] = illegal[i]
		}
	}
	return columns, faults
}

func (t *Translator) walks(routes []Route) ([][]int64, []error) {
	if bulk, ok := t.Numbering.(BulkWalker); ok {
		return bulk.Walks(routes)
	}
	walks, faults := make([][]int64, len(routes)), make([]error, len(routes))
	for i, route := range routes {
		walks[i], faults[i] = t.Walk(route)
	}
	return walks, faults
}

// Column is Columns for one route.
func (t *Translator) Column(route Route) (*Column, error) {
	columns, faults := t.Columns([]Route{route})
	return columns[0], faults[0]
}

// Paths returns the paths of those routes that need a column, or an InputError for the first
// that is not legal.
func (t *Translator) Paths(routes []Route) (paths []Path, err error) {
	if err = t.Check(routes); err != nil {
		return nil, err
	}
	columns, faults := t.Columns(routes)
	for i, c := range columns {
		if faults[i] != nil {
			return nil, fmt.Errorf("path %d: %w", i, faults[i])
		}
		if c != nil {
			paths = append(paths, Path{c, routes[i].Flow})
		}
	}
	return paths, nil
}

// Values returns what each quantity comes to under some paths.
func (t *Translator) Values(quantities []Quantity, paths []Path) []float64 {
	activities, flows := Activities(len(t.Network.Rows), paths), map[int64]float64{}
	if slices.ContainsFunc(quantities, func(q Quantity) bool { return !q.IsRow }) {
		for _, flow := range EdgeFlows(paths) {
			flows[flow.Edge] = flow.Value
		}
	}
	values := make([]float64, len(quantities))
	for i, q := range quantities {
		if values[i] = q.Offset; q.IsRow {
			values[i] += q.Scale * activities[q.Index]
		} else {
			values[i] += q.Scale * flows[q.Index]
		}
	}
	return values
}
