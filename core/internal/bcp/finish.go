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
	search := listed.New(v.problem(), false, v.Seed)
	defer search.Close()
	for began := v.work; v.work-began < mostWork; {
		step, err := search.Advance(ctx, v.Cutoff()*v.CostScale, v.Threads)
		if err != nil {
			return err
		}
		for _, flows := range step.Solutions {
			var used []variable
			for _, flow := range flows {
				used = append(used, variable{route: v.pool[flow.Edge], flow: flow.Value})
			}
			v.offerIfWhole(used)
		}
		v.work, v.Nodes = v.work+step.Work+1, v.Nodes+step.Nodes
		if err = v.hear(proof{bound: step.Bound / v.CostScale}); err != nil || step.Ended {
			return err
		}
	}
	return nil
}

// problem has a column for each route of the pool, whose place there it takes for its edge.
func (v *visit) problem() *compact.Problem {
	p := &compact.Problem{}
	for k, own := range v.pool {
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
