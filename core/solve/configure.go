package solve

import (
	"scfsolver/core/classify"
	"scfsolver/core/fix"
	"scfsolver/core/flow"
	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
)

// Configuration is how a network will be solved.
type Configuration struct {
	// Method is Columns, Compact or Network, and LP the master that column generation starts with.
	Method, LP string
	// MayUseCompact lets HiGHS's MIP solver work beside column generation.
	MayUseCompact bool
}

var (
	// firstOrderRows is the number of rows from which a simplex master becomes the bottleneck.
	firstOrderRows = threshold.Of(200, 6)
	// manyRows is the number of rows of any kind from which a linear problem is best begun by the
	// first-order master, which finds the right columns for the simplex to finish on.
	manyRows = threshold.Of(2000, 12)
)

// Configure decides by structure alone.
func Configure(network *graph.Network, profile *classify.Profile, options Options) (Configuration, error) {
	c := Configuration{Method: options.Method, LP: options.LP}
	automatic := options.Method == Auto && options.needsColumns() == "" && !network.HasRules()
	if c.Method == Compact && network.HasRules() {
		return c, graph.Invalid("method %q needs a stored graph, and this one is implicit", Compact)
	}
	if network.HasCircles() {
		return Configuration{Method: Columns, LP: Highs}, options.refuseForCircles()
	}
	c.MayUseCompact = automatic && !profile.AllReal && network.Limits != nil
	if c.Method == Auto {
		if c.Method = Columns; automatic && !profile.Decision && flow.Applies(network) {
			c.Method = Network
		}
	}
	if c.Method == Compact && network.Edges() > fix.MostCompactEdges {
		return c, graph.Invalid("method %q takes at most %d edges, and there are %d", Compact, fix.MostCompactEdges, network.Edges())
	}
	if c.LP == Auto && options.NewMaster != nil {
		c.LP = Own
	}
	if c.LP == Auto {
		unitRows := profile.Covering + profile.Partitioning + profile.Packing
		if c.LP = Highs; unitRows >= firstOrderRows && 2*unitRows > profile.Constraints && !profile.Cycles && (profile.AllInteger || options.Relax) {
			c.LP = FirstOrder
		}
		if profile.Constraints >= manyRows && (profile.AllReal || options.Relax) {
			c.LP = FirstOrder
		}
	}
	return c, nil
}
