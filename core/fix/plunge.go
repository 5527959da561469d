package fix

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/tree"
	"scfsolver/core/price"
	"scfsolver/core/relax"
)

// plunge is one way down from a fork.
type plunge struct {
	*fork
	guide      *Guided
	search     *Search
	translator *column.Translator
	relaxation *relax.Relaxation
	plan       *plan
	visit      *tree.Visit[*fork]
	// guests are the strategies that get a turn before the plunge goes on.
	guests []*Kind
}

func (p *plunge) run(ctx context.Context) error {
	if err := p.descend(ctx); err != nil || !p.guide.showsDeadEnds {
		return err
	}
	return p.backtrack(ctx)
}

func (p *plunge) descend(ctx context.Context) error {
	s := p.search
	p.relaxation, p.plan = s.Relaxation, s.newPlan(p.fixed)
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

// backtrack shows the rule the end of the way down, and pauses the plunge to go on from what that changes.
func (p *plunge) backtrack(ctx context.Context) error {
	if len(p.plan.paths)+len(p.barred)+len(p.held) == 0 {
		return nil
	}
	p.plan = p.search.newPlan(p.plan.paths) // the dive has passed its own on as a solution
	step := &Step{plunge: p, DeadEnd: Infeasible, flow: p.plan.paths, frozen: p.plan.paths}
	if bound := p.visit.Bound; !math.IsInf(bound, 1) && max(bound, p.relaxation.Progress().Estimate) >= p.search.Cutoff() {
		step.DeadEnd = CutOff
	}
	if err := p.ask(ctx, step); err != nil {
		return err
	}
	if p.guide.invited = p.guests; !step.changed {
		return nil
	}
	step.loosened = true // a new bound replaces one that it contradicts
	p.apply(step)
	p.fork = p.snapshot()
	return errPaused
}

func (p *plunge) resume(ctx context.Context, d *diver) (goesOn bool, err error) {
	if p.state == nil {
		p.relaxation.Restrict(p.restriction())
		return d.solveExactly(ctx)
	}
	p.relaxation.Resume(p.state, p.restriction())
	p.search.Pricer.Refocus(price.Focus{})
	return true, p.relaxation.Improve(ctx, d.warmRounds)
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
		p.guide.history.record(p.branches[len(p.branches)-1], min(bound, p.search.Cutoff())-p.visit.Bound)
	}
	p.visit.Bound, p.unmeasured = max(p.visit.Bound, bound), false
}

// proves tells whether the plunge's bound can still raise that of the whole search.
func (p *plunge) proves() bool { return p.visit.Bound < p.visit.Ceiling() }

// step takes one decision, and tells whether it changed the relaxation.
func (p *plunge) step(ctx context.Context, d *diver) (moved bool, err error) {
	g, step := p.guide, &Step{plunge: p, flow: p.relaxation.Paths(), frozen: p.plan.paths}
	for _, v := range byFlow(p.relaxation.LP(), wholeTolerance) {
		step.open = append(step.open, column.Path{Column: v.Column, Flow: v.Flow})
	}
	if err = p.ask(ctx, step); err != nil {
		return false, err
	}
	if step.dives = step.dives || !step.changed && step.children == nil; step.changed || step.dives {
		p.visit.Exclude(p.visit.Bound)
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
		p.visit.Postpone(tree.Node[*fork]{State: other, Bound: p.visit.Bound})
		p.branches, p.unmeasured = append(slices.Clip(p.branches), step.children[0]), true
		p.relaxation.Restrict(p.restriction())
	}
	if step.changed || step.children != nil {
		moved, d.spareSteps = true, d.spareSteps+1
	}
	if moved && (p.guests != nil || step.loosened && p.search.Work() >= g.limit) {
		p.fork, g.invited = p.snapshot(), p.guests
		return true, errPaused
	}
	return moved, nil
}

// ask leaves the rule's decision in a step. Without anything to show, or steps left, that is to do nothing.
func (p *plunge) ask(ctx context.Context, step *Step) error {
	g := p.guide
	if p.asked++; step.open == nil && step.DeadEnd == "" || p.asked > g.mostSteps {
		return nil
	}
	_, objective := p.search.Best()
	step.Number, step.Depth, step.Bound, step.Objective = g.steps, len(p.branches), p.translator.Objective(g.Bound()), p.translator.Objective(objective)
	g.steps++
	err := g.Rule(ctx, step)
	for _, paths := range step.proposals { // also after Ctrl-C
		p.search.Offer(paths)
	}
	return cmp.Or(err, p.search.Spend(ctx, stepWork))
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
		p.visit.Bound = p.search.RootProof.Bound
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
