package solve

import (
	"math"

	"scfsolver/core/classify"
	"scfsolver/core/fix"
	"scfsolver/core/flow"
	"scfsolver/core/graph"
	"scfsolver/core/master"
)

// Configuration is how a network will be solved.
type Configuration struct {
	// Method is Columns, Compact or Network, and LP the master that column generation starts with.
	Method, LP string
	// MayUseCompact lets HiGHS's MIP solver take over once few edges remain.
	MayUseCompact bool
}

const (
	// firstOrderRows is the number of rows from which a simplex master becomes the bottleneck.
	firstOrderRows = 200
	// manyRows is the number of rows of any kind from which a linear problem is best begun by the
	// first-order master, which finds the right columns for the simplex to finish on.
	manyRows = 2000
	// mostCompactEdges is the largest network that method "compact" accepts. HiGHS cannot report
	// running out of memory, and needs some hundred bytes an edge.
	mostCompactEdges = 20_000_000
	// coreEdges is the most edges with which "auto" turns to HiGHS's MIP solver.
	coreEdges = 60_000
	// simplexWork, times the square of the rows, is about the work of a first simplex solve.
	simplexWork = 500
)

// Configure decides by structure alone.
func Configure(network *graph.Network, profile *classify.Profile, options Options) (Configuration, error) {
	c := Configuration{Method: options.Method, LP: options.LP}
	automatic := options.Method == Auto && options.needsColumns() == "" && !network.HasRules()
	if c.Method == Compact && network.HasRules() {
		return c, graph.Invalid("method %q needs a stored graph, and this one is implicit", Compact)
	}
	c.MayUseCompact = automatic && profile.WellScaled && !profile.AllReal && network.Limits != nil
	if c.Method == Auto {
		if c.Method = Columns; automatic && !profile.Decision && flow.Applies(network) {
			c.Method = Network
		}
	}
	if c.Method == Compact && network.Edges() > mostCompactEdges {
		return c, graph.Invalid("method %q takes at most %d edges, and there are %d", Compact, mostCompactEdges, network.Edges())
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

func (c *coordinator) newMaster() master.Master {
	if c.configuration.LP == FirstOrder {
		return master.NewFirstOrder(c.stats.Workers)
	}
	return c.options.modules().NewExact()
}

// strategies lists the turns. Branch-and-price is always among them, so that every solve ends
// with a proof if it is given the time.
func (c *coordinator) strategies() (turns []turn) {
	s := c.search
	if c.stats.Method == Compact {
		turns = append(turns, turn{&fix.Compact{}, 1})
	}
	if knapsack := fix.NewKnapsack(s.Network); knapsack != nil {
		turns = append(turns, turn{knapsack, 10})
	}
	if c.stats.Method == Columns {
		turns = append(turns, turn{fix.Dive{}, 1})
	}
	tree, treeShare := &fix.Tree{}, 1.0
	if !s.Relaxation.Master().Exact() && s.Profile.AllInteger {
		turns = append(turns, turn{&fix.Anneal{}, 3}, turn{&fix.Neighbourhoods{}, 0.3}, turn{&fix.PathCount{}, 1})
		// The cost of exact nodes grows much faster than the number of rows, and their use does not.
		treeShare = min(0.5*firstOrderRows/float64(s.Profile.Constraints), 1)
		if s.Profile.Decision {
			treeShare = 1
		}
		tree.Debt = simplexWork * math.Pow(float64(s.Profile.Constraints), 2)
	}
	turns = append(turns, turn{tree, treeShare})
	if c.configuration.MayUseCompact {
		turns = append(turns, turn{&fix.Compact{MostEdges: coreEdges}, 0})
	}
	return turns
}
