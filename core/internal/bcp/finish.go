package bcp

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/listed"
	"scfsolver/core/internal/threshold"
)

// firstForMIP is the size of pool that goes to branch-and-cut, until one has been too hard.
var firstForMIP = threshold.Of(2000, 4)

// It may take leastMIPWork, or one part in mipShare of all work so far.
const leastMIPWork, mipShare = 5e8, 10

// finish solves the node on its pool, as far as some work goes.
func (v *visit) finish(ctx context.Context, mostWork int64) error {
	if len(v.pool) == 0 {
		v.offerIfWhole(nil)
		v.turn.Bound = math.Inf(1)
		return nil
	}
	return v.choose(ctx, v.pool, mostWork, func(bound float64) error { return v.hear(proof{bound: bound}) })
}

// chooseAmongColumns looks for a solution among the master's legal routes.
func (v *visit) chooseAmongColumns(ctx context.Context, mostWork int64) error {
	var routes []*route
	for _, own := range v.variables {
		if own.route != nil && own.reduced < v.gap() && !v.illegal(own) {
			routes = append(routes, own.route)
		}
	}
	if routes == nil {
		return nil
	}
	return v.choose(ctx, routes, mostWork, func(float64) error { return v.breathe() })
}

// choose is branch-and-cut on some routes. It tells of each bound on the solutions among them.
func (v *visit) choose(ctx context.Context, routes []*route, mostWork int64, proved func(bound float64) error) error {
	search := listed.New(v.problem(routes), false, v.Seed)
	defer search.Close()
	for began := v.work; v.work-began < mostWork; {
		step, err := search.Advance(ctx, v.Cutoff()*v.CostScale, v.Threads)
		if err != nil {
			return err
		}
		for _, flows := range step.Solutions {
			var used []variable
			for _, flow := range flows {
				used = append(used, variable{route: routes[flow.Edge], flow: flow.Value})
			}
			v.offerIfWhole(used)
		}
		v.work, v.Nodes = v.work+step.Work+1, v.Nodes+step.Nodes
		if err = proved(step.Bound / v.CostScale); err != nil || step.Ended {
			return err
		}
	}
	return nil
}

// problem has a column for each route, whose place in the list it takes for its edge.
func (v *visit) problem(routes []*route) *compact.Problem {
	p := &compact.Problem{}
	for k, own := range routes {
		f := v.Families[own.family]
		c := compact.Column{Edge: int64(k), Cost: own.cost * v.CostScale, Upper: math.Floor(f.Supply), Integer: true}
		if slices.ContainsFunc(own.edges, func(edge int32) bool { return f.To[edge] >= 0 && v.AtMostOnce(f.To[edge]) }) {
			c.Upper = min(c.Upper, 1)
		}
		v.eachWeight(own, c.Put)
		p.Columns = append(p.Columns, c)
	}
	reach := make([][2]float64, len(v.duals))
	for _, c := range p.Columns {
		for k, row := range c.Rows {
			reach[row] = [2]float64{reach[row][0] + min(c.Weights[k], 0)*c.Upper, reach[row][1] + max(c.Weights[k], 0)*c.Upper}
		}
	}
	for k := range v.duals {
		own := v.row(k)
		p.Rows = append(p.Rows, graph.HardRow(own.Lower, own.Upper))
		for side, most := range [2]float64{own.Lower - reach[k][0], reach[k][1] - own.Upper} {
			if !own.Hard() && most > 0 {
				violation := compact.Column{Edge: compact.NoEdge, Cost: own.Penalty * v.CostScale, Upper: most}
				violation.Put(int32(k), float64(1-2*side))
				p.Columns = append(p.Columns, violation)
			}
		}
	}
	return p
}
