package solve

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"scfsolver/core/fix"
	"scfsolver/core/graph"
)

// Fixer is an entry of Options.Fixing: a Rule, or else the Name of a built-in strategy as in
// Stats.Strategies. Auto stands for those that the solver would choose and that are not listed,
// with a Rule in the place of the dive.
type Fixer struct {
	Name string
	Rule fix.Rule
}

func (f Fixer) isRule() bool { return f.Rule != nil }

var strategyNames = []string{"dive", "redive", "weighting", "anneal", "neighbourhoods", "path-count", "branch-and-price", "branch-and-cut", "knapsack", "compact"}

// onlyImproves is true for a strategy that needs a plan to start from, and never finishes.
func onlyImproves(name string) bool {
	return slices.Contains([]string{"redive", "weighting", "anneal", "neighbourhoods"}, name)
}

func checkStrategyName(name string) error {
	if slices.Contains(strategyNames, name) {
		return nil
	}
	quoted := make([]string, len(strategyNames))
	for i, known := range strategyNames {
		quoted[i] = strconv.Quote(known)
	}
	return graph.Invalid("there is no strategy %q; there are %s", name, strings.Join(quoted, ", "))
}

// builtin makes a strategy by its name, or says why it does not apply.
func (c *coordinator) builtin(name string) (fix.Strategy, error) {
	s := c.search
	switch name {
	case "dive":
		return fix.Dive{}, nil
	case "branch-and-price":
		return &fix.Tree{}, nil
	case "knapsack":
		if knapsack := fix.NewKnapsack(s.Network); knapsack != nil {
			return knapsack, nil
		}
		return nil, graph.Invalid("strategy %q needs a decision graph of bounded integer edges, with one set", name)
	case "weighting":
		if s.Profile.SetCover() {
			return &fix.Weighting{}, nil
		}
		return nil, graph.Invalid("strategy %q needs a set cover: a decision graph of integer edges, without negative costs, whose sets each need one edge", name)
	case "branch-and-cut":
		if s.CanCut() {
			return &fix.BranchAndCut{}, nil
		}
		return nil, graph.Invalid("strategy %q needs a decision graph of binary edges and well-scaled costs, whose sets each take at least, exactly or at most one edge", name)
	case "compact":
		if s.Network.HasRules() {
			return nil, graph.Invalid("strategy %q needs a stored graph, and this one is implicit", name)
		}
		if s.Network.Remote != nil {
			return nil, graph.Invalid("strategy %q needs the whole graph in one place, and this one is on a cluster", name)
		}
		if s.Network.Edges() > mostCompactEdges {
			return nil, graph.Invalid("strategy %q takes at most %d edges, and there are %d", name, mostCompactEdges, s.Network.Edges())
		}
		return &fix.Compact{}, nil
	}
	strategy := map[string]fix.Strategy{"redive": &fix.Redive{}, "anneal": &fix.Anneal{}, "neighbourhoods": &fix.Neighbourhoods{}, "path-count": &fix.PathCount{}}[name]
	if strategy == nil {
		return nil, checkStrategyName(name)
	}
	if !s.Profile.AllInteger || s.Profile.Cycles {
		return nil, graph.Invalid("strategy %q needs a graph without cycles and without real edges", name)
	}
	return strategy, nil
}

// checkFixing finds a strategy that does not apply before the root is solved for nothing.
func (c *coordinator) checkFixing() error {
	for _, fixer := range c.options.Fixing {
		if !fixer.isRule() && fixer.Name != Auto {
			if _, err := c.builtin(fixer.Name); err != nil {
				return err
			}
		}
	}
	return nil
}

// turns lists the strategies that the options ask for.
func (c *coordinator) turns() (turns []turn) {
	fixing := c.options.Fixing
	if len(fixing) == 0 {
		return c.strategies()
	}
	named := func(name string) bool {
		return slices.ContainsFunc(fixing, func(f Fixer) bool { return f.Name == name || f.isRule() && name == "dive" })
	}
	for _, fixer := range fixing {
		switch {
		case fixer.isRule():
			turns = append(turns, turn{c.guided(fixer.Rule), 1})
		case fixer.Name == Auto:
			turns = append(turns, slices.DeleteFunc(c.strategies(), func(t turn) bool { return named(t.Name()) })...)
		default:
			if turns == nil && onlyImproves(fixer.Name) && math.IsInf(c.objective, 1) {
				turns = append(turns, turn{fix.Dive{}, 1})
			}
			strategy, _ := c.builtin(fixer.Name) // checkFixing has passed
			turns = append(turns, turn{strategy, 1})
		}
	}
	return turns
}

func (c *coordinator) guided(rule fix.Rule) *fix.Guided {
	return &fix.Guided{
		Rule: rule, Translator: c.translator(), Verify: c.verify, Bound: c.provenBound, Invite: c.builtin, Note: c.noteStrategy,
	}
}
