package fix

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sort"

	"scfsolver/core/column"
	"scfsolver/core/price"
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

	// open has the least bound last, and among equals the latest.
	open []*fork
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
	for len(g.open) > 0 && spent() < limit {
		p := &plunge{fork: g.open[len(g.open)-1], guide: g, search: s, translator: g.Translator, overdue: func() bool { return spent() >= limit }}
		g.open = g.open[:len(g.open)-1]
		if err = p.run(ctx); errors.Is(err, errPaused) {
			g.open = append(g.open, p.fork)
			s.Prove(g.leastBound())
			return true, g.host(ctx, s, p.guests, work)
		} else if err != nil {
			return false, err
		}
		g.closedBound = min(g.closedBound, p.bound)
		s.Prove(g.leastBound())
	}
	return len(g.open) > 0, nil
}

func (g *Guided) start(s *Search) {
	s.rewind()
	g.open = []*fork{{bound: s.RootProof.Bound, held: map[variable]interval{}}}
	g.closedBound, g.history, g.guests = math.Inf(1), newPseudoCosts(), map[string]Strategy{}
	g.mostSteps = 200 + 10*(len(s.Network.Rows)+len(column.EdgeFlows(s.Relaxation.Paths())))
}

func (g *Guided) leastBound() float64 {
	least := g.closedBound
	for _, f := range g.open[max(len(g.open)-2, 0):] { // a paused plunge is last, whatever its bound
		least = min(least, f.bound)
	}
	return least
}

func (g *Guided) postpone(f *fork) {
	g.open = slices.Insert(g.open, sort.Search(len(g.open), func(i int) bool { return g.open[i].bound < f.bound }), f)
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

// plunge is one way down from a fork.
type plunge struct {
	*fork
	guide      *Guided
	search     *Search
	translator *column.Translator
	relaxation *relax.Relaxation
	plan       *plan
	overdue    func() bool
	// guests are the strategies that get a turn before the plunge goes on.
	guests []Strategy
}

func (p *plunge) run(ctx context.Context) error {
	s := p.search
	p.relaxation, p.plan = s.Relaxation, s.newPlan(p.fixed)
	if err := ctx.Err(); err != nil || p.bound >= s.Cutoff() {
		return err
	}
	d := diver{Search: s, relaxation: p.relaxation, plan: p.plan, pace: firstPace, guide: p}
	if p.asked > 0 {
		if goesOn, err := p.resume(ctx, &d); err != nil || !goesOn {
			return err
		}
	}
	cutoff := math.Inf(1)
	if len(p.branches) > 0 {
		cutoff = s.Cutoff()
	}
	return d.complete(ctx, cutoff)
}

func (p *plunge) resume(ctx context.Context, d *diver) (goesOn bool, err error) {
	if p.state == nil {
		p.relaxation.Restrict(p.restriction())
		return d.solveExactly(ctx)
	}
	p.relaxation.Resume(p.state, p.restriction())
	p.search.Pricer.Refocus(price.Focus{})
	return true, p.relaxation.Improve(ctx, warmRounds)
}

func (p *plunge) restriction() column.Restriction {
	r := column.Restriction{Fixed: p.plan.paths, Barred: p.barred}
	for _, b := range p.branches {
		b.restrict(&r)
	}
	for _, v := range slices.SortedFunc(maps.Keys(p.held), func(a, b variable) int {
		return cmp.Or(cmp.Compare(a.index, b.index), count(a.isRow)-count(b.isRow))
	}) {
		branch{variable: v, up: true, value: p.held[v].lower}.restrict(&r)
		branch{variable: v, value: p.held[v].upper}.restrict(&r)
	}
	return r
}

// solved takes the bound of the plunge's relaxation.
func (p *plunge) solved(bound float64) {
	if p.unmeasured {
		p.search.Nodes++
		p.guide.history.record(p.branches[len(p.branches)-1], min(bound, p.search.Cutoff())-p.bound)
	}
	p.bound, p.unmeasured = max(p.bound, bound), false
}

// proves tells whether the plunge's bound can still raise that of the whole search.
func (p *plunge) proves() bool { return p.bound < p.guide.closedBound }

// step takes one decision, and tells whether it changed the relaxation.
func (p *plunge) step(ctx context.Context, d *diver) (moved bool, err error) {
	g := p.guide
	step, err := p.ask(ctx)
	if err != nil {
		return false, err
	}
	if step.dives = step.dives || !step.changed && step.children == nil; step.changed || step.dives {
		g.closedBound = min(g.closedBound, p.bound)
	}
	if d.plan = p.plan; step.changed {
		p.apply(step)
	}
	if step.dives {
		moved = d.fixSome()
	}
	if step.children != nil {
		other := p.snapshot()
		other.branches, other.unmeasured = append(slices.Clip(p.branches), step.children[1]), true
		g.postpone(other)
		p.branches, p.unmeasured = append(slices.Clip(p.branches), step.children[0]), true
		p.relaxation.Restrict(p.restriction())
	}
	if step.changed || step.children != nil {
		moved, d.spareSteps = true, d.spareSteps+1
	}
	if moved && (p.guests != nil || step.loosened && p.overdue()) {
		p.fork = p.snapshot()
		return true, errPaused
	}
	return moved, nil
}

// ask returns the rule's decision. Without paths to show, or steps left, that is to do nothing.
func (p *plunge) ask(ctx context.Context) (*Step, error) {
	g, step := p.guide, &Step{plunge: p, frozen: p.plan.paths}
	for _, v := range byFlow(p.relaxation.LP(), wholeTolerance) {
		step.open = append(step.open, column.Path{Column: v.Column, Flow: v.Flow})
	}
	if p.asked++; step.open == nil || p.asked > g.mostSteps {
		return step, nil
	}
	_, objective := p.search.Best()
	step.Number, step.Depth, step.Bound, step.Objective = g.steps, len(p.branches), p.translator.Objective(g.Bound()), p.translator.Objective(objective)
	g.steps++
	err := g.Rule(ctx, step)
	for _, paths := range step.proposals { // also after Ctrl-C
		p.search.Offer(paths)
	}
	return step, cmp.Or(err, ctx.Err())
}

// apply passes a step's changes on to the relaxation, with flows that it can start from.
func (p *plunge) apply(step *Step) {
	fixed := map[*column.Column]float64{}
	for _, path := range step.fixed {
		fixed[path.Column] += path.Flow
	}
	for _, v := range p.relaxation.LP().Variables {
		v.Flow = max(v.Flow-fixed[v.Column], 0)
	}
	p.relaxation.Restrict(p.restriction())
	if step.loosened {
		for _, path := range step.released {
			p.relaxation.Add(path)
		}
		p.bound = p.search.RootProof.Bound
		p.search.Pricer.Refocus(price.Focus{})
	}
}

func (p *plunge) snapshot() *fork {
	f := *p.fork
	f.fixed, f.held, f.state = slices.Clone(p.plan.paths), maps.Clone(p.held), nil
	if !p.relaxation.Master().Exact() {
		f.state = p.relaxation.Snapshot()
	}
	return &f
}
