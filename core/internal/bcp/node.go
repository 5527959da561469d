package bcp

import (
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/internal/tree"
)

// node is the state in which its parent branched, and one more row.
type node struct {
	layout
	space
	last   proof
	branch *branch
	depth  int
	// The gaps at which the graphs were last tightened, and at which listing last failed.
	tightenedAt, unlistedAt float64
}

// visit is the work on one node.
type visit struct {
	*relaxation
	turn *tree.Visit[*node]
	// tightenedAt and unlistedAt are as in a node.
	tightenedAt, unlistedAt float64
	// last is the proof of the latest relaxation.
	last proof
	// began is the work before the node, and tightenDue that from which the graphs may be tightened again.
	began, tightenDue int64
	// strained tells that pricing can carry nothing more.
	strained bool
	// remembers tells that the memory of visits is needed, and may not be given up to ease pricing.
	remembers bool
}

// After an exact pass of strainingPass, pricing is made no harder. One of hardPass is given up, and pricing made easier.
var strainingPass, hardPass = threshold.Of[int64](4e8, 4e5), threshold.Of[int64](4e9, 4e6)

const (
	// A round that closes less than idleShare of the gap is idle. The root takes rootIdle of those, and other nodes nodeIdle.
	idleShare, rootIdle, nodeIdle = 0.015, 3, 2
	// likelyGap stands for the gap while there is no good solution.
	likelyGap = 0.03
	// lastPass is the limit once pricing can be made no easier.
	lastPass = 1e12
	// usualNeighbours is as far as the memory of visits grows, unless only that can make a solution legal.
	usualNeighbours = 20
)

func (e *Engine) explore(ctx context.Context, turn *tree.Visit[*node]) error {
	n := turn.State
	v := &visit{relaxation: e.own, turn: turn, last: n.last, tightenedAt: n.tightenedAt, unlistedAt: n.unlistedAt, began: e.spent()}
	v.load(n.layout)
	v.space = n.space
	err := v.run(ctx)
	turn.Exclude(e.Cutoff()) // for the routes that reduced costs rule out
	if errors.Is(err, errUnsolved) || errors.Is(err, buckets.ErrTooHard) {
		return nil // the node ends with the bound that it has
	}
	return err
}

func (v *visit) run(ctx context.Context) (err error) {
	n, center := v.turn.State, v.last
	if n.branch != nil {
		v.addRows([]*row{n.branch.row})
		v.Nodes++
	} else if center, err = v.start(ctx); err != nil {
		return err
	}
	if err = v.settleFrom(ctx, center); err != nil {
		return err
	}
	if n.branch != nil {
		n.branch.record(&v.history, min(v.turn.Bound, v.Cutoff()))
	} else if v.Relax && !v.closes() {
		return errors.Join(v.relaxOnly(ctx), v.endRoot())
	} else if err = v.endRoot(); err != nil {
		return err
	}
	if open, err := v.strengthen(ctx); !open || err != nil {
		return err
	}
	return v.divide(ctx)
}

func (v *visit) closes() bool { return v.turn.Bound >= v.Cutoff() }

// gap is that of the latest relaxation.
func (v *visit) gap() float64 { return v.Cutoff() - v.last.bound }

// hear follows each round.
func (v *visit) hear(best proof) error {
	if v.Rounds++; !v.Rooted && v.RootProved != nil && best.duals != nil {
		v.RootProved(best.bound, v.certificate(best.duals))
	}
	v.turn.Bound = max(v.turn.Bound, best.bound)
	v.Prove(min(v.turn.Bound, v.tree.Bound(), v.Cutoff()))
	return v.breathe()
}

// settle solves the relaxation. Where pricing is too hard, it is made easier.
func (v *visit) settle(ctx context.Context) error { return v.settleFrom(ctx, v.last) }

func (v *visit) settleFrom(ctx context.Context, center proof) (err error) {
	for g := (goal{level: buckets.Exact, mostWork: hardPass, cutoff: v.Cutoff, center: center, after: v.hear}); ; {
		if best, objective := v.Best(); objective < v.shared {
			v.shared = objective
			v.addRoutes(v.routesOf(best, v.space))
		}
		if v.last, err = v.converge(ctx, g); math.IsInf(v.last.bound, 1) {
			return v.hear(v.last)
		}
		if !errors.Is(err, buckets.ErrTooHard) || g.mostWork == lastPass && !v.ease() {
			return err
		}
		if v.strained = true; !v.ease() {
			g.mostWork = lastPass
		}
	}
}

// ease drops the latest third of the subset rows or, without any, some memory of visits. It tells whether there was any.
func (v *visit) ease() (eased bool) {
	count, seen := v.countSubsets(cut), 0
	if count > 0 {
		v.dropRows(func(_ int, own *row) bool {
			if own.subset == nil || own.role != cut {
				return false
			}
			seen++
			return seen > 2*count/3
		})
		return true
	}
	if v.remembers {
		return false
	}
	v.graphs = slices.Clone(v.graphs)
	for f, g := range v.graphs {
		if looser := g.Forgetting(); looser != nil {
			v.graphs[f], eased = looser, true
		}
	}
	return eased
}

// strengthen takes rounds while they pay, and tells whether the node is still open.
func (v *visit) strengthen(ctx context.Context) (open bool, err error) {
	patience := nodeIdle
	if v.turn.State.depth == 0 {
		patience = rootIdle
	}
	for idle, simple := 0, true; !v.closes(); {
		if v.offerIfWhole(v.used()) {
			return false, nil
		}
		if v.Hint = v.rounded(); !simple || !v.Aided {
			if err = v.diveIfDue(ctx); err != nil || v.closes() {
				return false, err
			}
		}
		if open, err = v.reduce(ctx); !open || err != nil {
			return false, err
		}
		before := v.last.bound
		changed := idle < patience && v.addCuts(simple)
		if !changed && !simple && !v.forbidForGood() {
			return true, nil
		} else if !changed && simple {
			simple = false
			continue
		}
		if err = v.settle(ctx); err != nil {
			return false, err
		}
		if v.last.bound-before < idleShare*min(v.Cutoff()-before, likelyGap*math.Abs(before)) {
			if !simple {
				idle++
			}
			simple = false
		}
	}
	return false, nil
}

// addCuts changes the relaxation in the ways that pricing hardly feels and, unless simple, by subset rows.
func (v *visit) addCuts(simple bool) bool {
	used := v.used()
	easy := v.listed || !v.strained && v.passWork[buckets.Exact] < strainingPass
	cuts := v.capacityCuts(used)
	if !simple && easy {
		cuts = append(cuts, v.subsetCuts(used)...)
	}
	if len(cuts) > 0 {
		v.dropSlackCuts(used, cuts)
		v.addRows(cuts)
		v.Cuts += int64(len(cuts))
	}
	return easy && v.forbid(usualNeighbours) || len(cuts) > 0
}

// forbidForGood serves a flow that no branch would cut off.
func (v *visit) forbidForGood() bool {
	return len(v.candidates(v.used())) == 0 && v.forbid(math.MaxInt)
}

// forbid takes the illegal routes that have flow out of the space, and tells whether it could for any.
func (v *visit) forbid(neighbours int) (changed bool) {
	v.remembers = v.remembers || neighbours > usualNeighbours
	illegal := make([][][]int32, len(v.graphs))
	for _, own := range v.used() {
		if v.illegal(own) {
			illegal[own.family] = append(illegal[own.family], own.edges)
		}
	}
	graphs := slices.Clone(v.graphs)
	for f, g := range graphs {
		if stricter := g.Forbidding(illegal[f], neighbours); stricter != nil {
			graphs[f], changed = stricter, true
		}
	}
	if changed {
		v.narrowTo(graphs)
	}
	return changed
}

// narrowTo drops the columns that some graphs do not admit.
func (v *visit) narrowTo(graphs []*buckets.Graph) {
	v.graphs, v.primal = graphs, false
	v.dropVariables(func(_ int, own *variable) bool { return own.route != nil && !graphs[own.family].Admits(own.edges) })
	v.work += int64(100 * v.entries)
}
