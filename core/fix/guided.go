package fix

import (
	"context"
	"errors"

	"scfsolver/core/column"
	"scfsolver/core/internal/tree"
	"scfsolver/core/relax"
)

// Rule takes a fixing decision. If it changes nothing, the dive takes its own. An error ends the solve.
type Rule func(ctx context.Context, step *Step) error

// Guided is a dive whose steps a user's rule decides. Where the rule branches, it comes back for
// the other side, least bound first.
//
// A branch keeps every solution on one of its sides, so the least bound of the open sides is a
// proof. Every other action is a heuristic: the bound from before it stands for all that follows.
type Guided struct {
	Rule       Rule
	Translator *column.Translator
	// Verify checks paths against the original problem, and returns their objective there.
	Verify func(paths []column.Path) (float64, error)
	// Bound returns the bound that the referee has accepted.
	Bound func() float64
	// Note hears of each turn that a built-in strategy has taken at the rule's request.
	Note func(name string)

	tree *tree.Tree[*fork]
	// limit is the search's work at which the turn ends, and invited has the guests that then get theirs.
	limit   int64
	invited []*Kind
	history pseudoCosts
	guests  map[*Kind]Strategy
	steps   int
	// mostSteps is where the rule is no longer asked on one way down.
	mostSteps     int
	showsDeadEnds bool
}

// fork is a place in a guided search.
type fork struct {
	branches []branch
	fixed    []column.Path
	barred   []*column.Column
	held     map[variable]interval
	// unmeasured tells that the pseudo-costs have yet to learn from the last branch.
	unmeasured bool
	// asked counts the steps from the root.
	asked int
	// state is where a first-order master goes on from.
	state *relax.Snapshot
}

// stepWork stands for a call of the rule, whose true work is unknown.
const stepWork = 200_000

const leastGuestWork = 100 * stepWork

// errPaused ends a plunge that is to be continued.
var errPaused = errors.New("the plunge is paused")

// Kind returns the search as a strategy.
func (g *Guided) Kind() *Kind {
	return &Kind{Name: "callback", Role: Dives, New: func(*Search) Strategy { return g }}
}

// Close closes the strategies that the rule has invited.
func (g *Guided) Close() {
	for _, guest := range g.guests {
		Close(guest)
	}
}

// Run implements Strategy. Like a dive, a way down that only narrows is not cut short.
func (g *Guided) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if g.limit = s.Work() + work; g.tree == nil {
		g.start(s)
	}
	for !g.tree.Ended() && s.Work() < g.limit && g.invited == nil {
		if _, err := g.tree.Advance(ctx, s.Cutoff(), 1); err != nil {
			return Done, err
		}
		s.Prove(g.tree.Bound())
	}
	return busyIf(!g.tree.Ended()), g.host(ctx, s, min(work, max(s.RootWork, leastGuestWork)))
}

func (g *Guided) start(s *Search) {
	s.rewind()
	root := tree.Node[*fork]{State: &fork{held: map[variable]interval{}}, Bound: s.RootProof.Bound}
	g.tree = tree.New(root, tree.Policy{LatestFirst: true}, func(ctx context.Context, v *tree.Visit[*fork]) error {
		p := &plunge{fork: v.State, visit: v, guide: g, search: s, translator: g.Translator}
		err := p.run(ctx)
		if errors.Is(err, errPaused) {
			v.State = p.fork
			v.Repeat()
			return nil
		}
		return err
	})
	g.guests = map[*Kind]Strategy{}
	g.mostSteps = 200 + 10*(len(s.Network.Rows)+len(column.EdgeFlows(s.Relaxation.Paths())))
}

// host gives the invited strategies a turn each.
func (g *Guided) host(ctx context.Context, s *Search, work int64) error {
	invited := g.invited
	g.invited = nil
	for _, kind := range invited {
		if g.guests[kind] == nil {
			g.guests[kind] = kind.New(s)
		}
		report, err := g.guests[kind].Run(ctx, s, work)
		if report.Worked() {
			g.Note(kind.Name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
