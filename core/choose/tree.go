package choose

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/queue"
	"scfsolver/core/internal/threshold"
)

// Tree is one search. Cuts are added at its root. Then a fixed number of lanes go depth first, and
// between steps those that have run out take the open nodes of least bound. So results do not depend
// on the number of threads.
type Tree struct {
	lanes  [2]lane
	random *rand.Rand
	// root is nil once the cuts are done. Rounds counts them, and idle those in a row that gained little.
	root         *node
	rounds, idle int
	// open gives out the oldest of equal nodes first.
	open   queue.Queue[*node]
	opened int64
	// closed is the least bound of any part of the search that is no longer open.
	closed float64
}

type node struct {
	states []state
	bound  float64
	depth  int
	// basis is the parent's, or nil if the lane that made the node has not moved since.
	basis *highs.Basis
	// offered tells that its LP had a whole solution, which the caller has seen.
	offered bool
}

// lane has a model of its own.
type lane struct {
	lp
	session *highs.Session
	stack   []*node
	// These are the results of a step.
	closed    float64
	nodes     int64
	solutions [][]int64
}

// Step is what a call of Advance achieved.
type Step struct {
	// Solutions have the IDs of their columns. They are candidates, which the caller must check.
	Solutions [][]int64
	// Bound holds for every solution that was not a candidate, and Ended tells that it will rise no further.
	Bound       float64
	Ended       bool
	Nodes, Work int64
}

// NewTree returns a search, which must be closed.
func NewTree(problem *Problem, seed uint64) *Tree {
	t := &Tree{random: rand.New(rand.NewPCG(seed, 4)), closed: math.Inf(1)}
	t.root = &node{states: make([]state, len(problem.Columns)), bound: math.Inf(-1)}
	t.lanes[0].Problem = problem
	return t
}

// Close frees the models.
func (t *Tree) Close() {
	for i := range t.lanes {
		if session := t.lanes[i].session; session != nil {
			session.Close()
		}
	}
}

// do works on the lane's thread. After an error the lane may still be in use there.
func (l *lane) do(ctx context.Context, work func()) (err error) {
	if l.session == nil {
		if l.session, err = highs.Open(); err != nil {
			return err
		}
	}
	err = l.session.Do(ctx, func(model *highs.Model) {
		if l.model == nil {
			l.model = model
			l.load()
		}
		work()
	})
	return errors.Join(err, ctx.Err())
}

// stepWork is how long lanes work between meetings.
var stepWork = threshold.Of[int64](100_000_000, 100_000)

// Advance looks for solutions below cutoff for a short while. After an error, only Close may follow.
func (t *Tree) Advance(ctx context.Context, cutoff float64, threads int) (step Step, err error) {
	for i := range t.lanes {
		t.lanes[i].closed, t.lanes[i].nodes, t.lanes[i].solutions, t.lanes[i].work = math.Inf(1), 0, nil, 0
	}
	if t.root != nil {
		err = t.lanes[0].do(ctx, func() { t.cutRoot(cutoff) })
	} else {
		t.share()
		err = parallel.For(ctx, threads, len(t.lanes), func(_, i int) error {
			if l := &t.lanes[i]; len(l.stack) > 0 {
				return l.do(ctx, func() { l.search(ctx, cutoff) })
			}
			return nil
		})
	}
	if err != nil {
		return step, err
	}
	step.Bound, step.Ended = t.open.Least(), t.open.Len() == 0
	note := func(nodes ...*node) {
		for _, n := range nodes {
			step.Bound, step.Ended = min(step.Bound, n.bound), false
		}
	}
	if t.root != nil {
		note(t.root)
	}
	for i := range t.lanes {
		l := &t.lanes[i]
		note(l.stack...)
		t.closed, step.Solutions, step.Nodes, step.Work = min(t.closed, l.closed), append(step.Solutions, l.solutions...), step.Nodes+l.nodes, step.Work+l.work
	}
	step.Bound = min(step.Bound, t.closed)
	return step, nil
}

// mostOpenBytes is the memory of open nodes from which the search is purely depth first.
var mostOpenBytes = threshold.Of(1<<28, 1<<12)

// share leaves each lane the node that it would take next, or else gives it the best open one.
func (t *Tree) share() {
	for i := range t.lanes {
		l := &t.lanes[i]
		if last := len(l.stack) - 1; last > 0 && 2*t.open.Len()*(len(l.Columns)+len(l.Rows)) < mostOpenBytes {
			for _, n := range l.stack[:last] {
				t.opened++
				t.open.Push(n, n.bound, t.opened)
			}
			l.stack = []*node{l.stack[last]}
		}
	}
	for i := range t.lanes {
		if l := &t.lanes[i]; len(l.stack) == 0 && t.open.Len() > 0 {
			l.stack = []*node{t.open.Pop()}
		}
	}
}

const (
	// Cutting ends after mostIdleRounds in a row that each close less than idleShare of the gap.
	mostIdleRounds, mostRounds = 3, 60
	idleShare                  = 0.01
)

// rootIterations is the most of one step, so that a hard LP does not hold up its caller.
var rootIterations = threshold.Of(3000, 30)

// cutRoot is one round of cuts.
func (t *Tree) cutRoot(cutoff float64) {
	l, n := &t.lanes[0], t.root
	l.restrict(n.states)
	if l.run(cutoff, rootIterations) == highs.IterationLimit {
		return
	}
	s, solved := l.solve(cutoff)
	var cuts []cut
	if solved && s.bound < cutoff {
		if t.idle++; s.bound-n.bound > idleShare*min(cutoff-s.bound, 0.02*math.Abs(s.bound)) {
			t.idle = 0
		}
		n.bound = max(n.bound, s.bound)
		if t.rounds++; t.rounds < mostRounds && t.idle < mostIdleRounds {
			cuts = l.separate(s.values, t.random)
		}
		patience := min(len(cuts), 1)
		l.dropIdleCuts(s, patience)
		l.addCuts(cuts)
		s.fixByReducedCosts(n.states, cutoff)
		n.states, l.closed = l.dropColumns(n.states), cutoff
	}
	if len(cuts) == 0 {
		t.root, l.stack = nil, []*node{n}
		for i := range t.lanes[1:] {
			t.lanes[i+1].Problem, t.lanes[i+1].cuts = l.Problem, slices.Clone(l.cuts)
		}
	}
}

func (l *lane) search(ctx context.Context, cutoff float64) {
	for l.work < stepWork && len(l.stack) > 0 && l.solutions == nil && ctx.Err() == nil {
		n := l.stack[len(l.stack)-1]
		l.stack = l.stack[:len(l.stack)-1]
		l.explore(n, cutoff)
	}
}

func (l *lane) explore(n *node, cutoff float64) {
	if n.bound >= cutoff {
		l.closed = min(l.closed, n.bound)
		return
	}
	l.nodes++
	if l.restrict(n.states); n.basis != nil {
		l.model.SetBasis(n.basis)
	}
	s, solved := l.solve(cutoff)
	if !solved {
		l.splitBlindly(n)
		return
	}
	if n.bound = max(n.bound, s.bound); n.bound >= cutoff {
		l.closed = min(l.closed, n.bound)
		return
	}
	splits := l.splits(s.values)
	if len(splits) == 0 && n.offered {
		l.splitBlindly(n)
		return
	}
	if len(splits) == 0 { // as a rule, the cutoff that this solution brings closes the node
		n.offered, l.stack, l.solutions = true, append([]*node{n}, l.stack...), append(l.solutions, l.chosen(s.values))
		return
	}
	s.fixByReducedCosts(n.states, cutoff)
	l.closed = min(l.closed, cutoff) // for what reduced costs and probes exclude
	basis := l.model.Basis()
	sides := l.branch(n.states, s, splits, n.depth, cutoff)
	if sides[1] != nil {
		l.stack = append(l.stack, &node{states: sides[1], bound: n.bound, depth: n.depth + 1, basis: basis})
	}
	if sides[0] != nil {
		l.stack = append(l.stack, &node{states: sides[0], bound: n.bound, depth: n.depth + 1})
	}
}

// splitBlindly serves a node that its LP neither closes nor divides. With no free column left, the
// node has one choice, which the caller judges.
func (l *lane) splitBlindly(n *node) {
	if column := slices.Index(n.states, free); column >= 0 {
		for _, side := range l.sides(n.states, split{column: column}) {
			l.stack = append(l.stack, &node{states: side, bound: n.bound, depth: n.depth + 1})
		}
		return
	}
	values := make([]float64, len(n.states))
	for j, state := range n.states {
		values[j] = stateBounds[state][0]
	}
	l.solutions = append(l.solutions, l.chosen(values))
}

func (l *lp) chosen(values []float64) []int64 {
	ids := []int64{}
	for j, value := range values {
		if value > 0.5 {
			ids = append(ids, l.Columns[j].ID)
		}
	}
	return ids
}
