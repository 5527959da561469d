package solve

import (
	"context"

	"scfsolver/core/classify"
	"scfsolver/core/fix"
	"scfsolver/core/graph"
	"scfsolver/core/presolve"
)

// Classification is what the classifier and presolve find in an instance, and what that leads to.
// If Infeasible is set, presolve stopped there and the later findings are missing.
type Classification struct {
	Subgraphs      int `json:"subgraphs"`
	DecisionGraphs int `json:"decision_graphs"`
	Acyclic        int `json:"acyclic"`
	Cyclic         int `json:"cyclic"`
	// Circles counts the subgraphs that have both rules and circles, which Cyclic does not.
	Circles int `json:"circles"`
	Loops   int `json:"loops"`
	Sources int `json:"sources"`
	Sinks   int `json:"sinks"`

	DeadEdges     int `json:"dead_edges"`
	Bypasses      int `json:"bypasses"`
	EmptySets     int `json:"empty_sets"`
	SingletonSets int `json:"singleton_sets"`
	DuplicateSets int `json:"duplicate_sets"`
	RedundantSets int `json:"redundant_sets"`

	Rows              int  `json:"rows"`
	CoveringRows      int  `json:"covering_rows"`
	PartitioningRows  int  `json:"partitioning_rows"`
	PackingRows       int  `json:"packing_rows"`
	IntegralObjective bool `json:"integral_objective"`
	Knapsack          bool `json:"knapsack"`

	Method     string `json:"method"`
	LP         string `json:"lp"`
	Infeasible string `json:"infeasible"`
}

// Classify presolves an instance without solving it.
func Classify(ctx context.Context, in *graph.Instance, options Options) (*Classification, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	if err := in.Validate(); err != nil {
		return nil, err
	}
	reduced, err := presolve.Reduce(ctx, in)
	if err != nil {
		return nil, err
	}
	structure, counts := reduced.Structure, reduced.Counts
	c := &Classification{
		Subgraphs: len(structure.Subgraphs), Loops: len(structure.Loops), Infeasible: reduced.Infeasible,
		DeadEdges: counts.DeadEdges, Bypasses: counts.Bypasses, EmptySets: counts.EmptySets,
		SingletonSets: counts.SingletonSets, DuplicateSets: counts.DuplicateSets, RedundantSets: counts.RedundantSets,
	}
	byShape := [...]*int{graph.Parallel: &c.DecisionGraphs, graph.Acyclic: &c.Acyclic, graph.Cyclic: &c.Cyclic}
	for _, part := range structure.Subgraphs {
		if part.Shape == graph.Cyclic && in.Rules != nil {
			c.Circles++
		} else {
			*byShape[part.Shape]++
		}
		c.Sources, c.Sinks = c.Sources+len(part.Sources), c.Sinks+len(part.Sinks)
	}
	if reduced.Infeasible != "" {
		return c, nil
	}
	profile := classify.Network(reduced.Network)
	c.Rows, c.CoveringRows, c.PartitioningRows, c.PackingRows = profile.Constraints, profile.Covering, profile.Partitioning, profile.Packing
	c.IntegralObjective, c.Knapsack = profile.WholeCosts, fix.NewKnapsack(reduced.Network) != nil
	configuration, err := Configure(reduced.Network, profile, options)
	if c.Method = configuration.Method; c.Method == Columns {
		c.LP = configuration.LP
	}
	return c, err
}
