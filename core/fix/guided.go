package fix

import (
	"context"
	"errors"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/internal/queue"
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
	// Invite makes the built-in strategy of a name, and Note hears of each turn that one has taken.
	Invite func(name string) (Strategy, error)
	Note   func(Strategy)

	// next goes on before any of open, whatever its bound. Of equal forks, open gives out the latest first.
	next      *fork
	open      queue.Queue[*fork]
	postponed int64
	// closedBound is the least bound of any part of the search that is no longer open.
	closedBound float64
	history     pseudoCosts
	guests      map[string]Strategy
	steps       int
	// mostSteps is where the rule is no longer asked on one way down.
	mostSteps int
}

// fork is a place in a guided search.
type fork struct {
	branches []branch
	fixed    []column.Path
	barred   []*column.Column
	held     map[variable]interval
	bound    float64
	// unmeasured tells that the pseudo-costs have yet to learn from the last branch.
	unmeasured bool
	// asked counts the steps from the root.
	asked int
	// state is where a first-order master goes on from.
	state *relax.Snapshot
}

// stepWork stands for a call of the rule, whose true work is unknown.
const stepWork = 200_000

// errPaused ends a plunge that is to be continued.
var errPaused = errors.New("the plunge is paused")

// Name implements Strategy.
func (*Guided) Name() string { return "callback" }

// Close closes the strategies that the rule has invited.
func (g *Guided) Close() {
	for _, guest := range g.guests {
		Close(guest)
	}
}

// Run implements Strategy. Like a dive, a way down that only narrows is not cut short.
func (g *Guided) Run(ctx context.Context, s *Search, work int64) (more bool, err error) {
	spent := func() int64 { return s.Relaxation.Meter.Work + stepWork*int64(g.steps) }
	limit := spent() + work
	if g.guests == nil {
		g.start(s)
	}
	for g.unfinished() && spent() < limit {
		if g.next == nil {
			g.next = g.open.Pop()
		}
		p := &plunge{fork: g.next, guide: g, search: s, translator: g.Translator, overdue: func() bool { return spent() >= limit }}
		g.next = nil
		if err = p.run(ctx); errors.Is(err, errPaused) {
			g.next = p.fork
			s.Prove(g.leastBound())
			return true, g.host(ctx, s, p.guests, work)
		} else if err != nil {
			return false, err
		}
		g.closedBound = min(g.closedBound, p.bound)
		s.Prove(g.leastBound())
	}
	return g.unfinished(), nil
}

func (g *Guided) unfinished() bool { return g.next != nil || g.open.Len() > 0 }

func (g *Guided) start(s *Search) {
	s.rewind()
	g.next = &fork{bound: s.RootProof.Bound, held: map[variable]interval{}}
	g.closedBound, g.history, g.guests = math.Inf(1), newPseudoCosts(), map[string]Strategy{}
	g.mostSteps = 200 + 10*(len(s.Network.Rows)+len(column.EdgeFlows(s.Relaxation.Paths())))
}

func (g *Guided) leastBound() float64 {
	least := min(g.closedBound, g.open.Least())
	if g.next != nil {
		least = min(least, g.next.bound)
	}
	return least
}

func (g *Guided) postpone(f *fork) {
	g.postponed++
	g.open.Push(f, f.bound, -g.postponed)
}

func (g *Guided) guest(name string) (guest Strategy, err error) {
	if g.guests[name] == nil {
		if guest, err = g.Invite(name); err != nil {
			return nil, err
		}
		g.guests[name] = guest
	}
	return g.guests[name], nil
}

func (g *Guided) host(ctx context.Context, s *Search, guests []Strategy, work int64) error {
	for _, guest := range guests {
		_, err := guest.Run(ctx, s, min(work, max(s.RootWork, 100*stepWork)))
		if g.Note(guest); err != nil {
			return err
		}
	}
	return nil
}
