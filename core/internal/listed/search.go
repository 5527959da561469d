// Package listed is branch-and-cut on columns that are all listed, so that a node needs no pricing.
// HiGHS only proposes: bounds are computed from its duals, and infeasibility from its ray.
package listed

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/cuts"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/internal/tree"
)

// Search adds cuts at its root, and then branches.
type Search struct {
	tree      *tree.Tree[*node]
	explorers [2]explorer
	// problem and cuts are those of the root, from which every explorer starts.
	problem *compact.Problem
	cuts    []cuts.Cut
	// cutting is nil once the cuts are done.
	cutting *cutting
}

// node narrows the columns further than its parent.
type node struct {
	parent  *node
	changes []change
	depth   int
	// basis is the parent's, or nil if the node is explored right after it.
	basis *highs.Basis
	// offered tells that its LP had a whole solution, which the caller has seen.
	offered bool
}

// explorer has a model of its own.
type explorer struct {
	lp
	search  *Search
	session *highs.Session
	contest contest
	// These are the results of a step.
	nodes     int64
	solutions [][]column.EdgeValue
}

// Step is what a call of Advance achieved.
type Step struct {
	// Solutions are candidates, which the caller must check.
	Solutions [][]column.EdgeValue
	// Bound holds for every solution that was not a candidate, and Ended tells that it will rise no further.
	Bound             float64
	Ended             bool
	Nodes, Cuts, Work int64
}

var (
	// stepWork is how long explorers work between meetings.
	stepWork = threshold.Of[int64](50_000_000, 100_000)
	// mostOpenBytes is the memory of open nodes from which the search is purely depth first.
	mostOpenBytes = threshold.Of(1<<28, 1<<12)
)

// New returns a search, which must be closed. With ofSets, all columns must be binary with weights of 1, and
// each row at least 1, at most 1, both or free.
func New(problem *compact.Problem, ofSets bool, seed uint64) *Search {
	s := &Search{problem: problem, cutting: &cutting{separators: []cuts.Separator{cuts.Gomory}, random: rand.New(rand.NewPCG(seed, 4))}}
	if ofSets {
		s.cutting.separators = []cuts.Separator{cuts.ZeroHalf, cuts.SubsetRow}
	}
	var explore []tree.Explorer[*node]
	for i := range s.explorers {
		e := &s.explorers[i]
		e.search, e.ofSets = s, ofSets
		explore = append(explore, e.explore)
	}
	nodeBytes := 4*(len(problem.Columns)+len(problem.Rows)) + 1
	policy := tree.Policy{StepWork: stepWork, Plunge: 1, MostOpen: 1 + mostOpenBytes/nodeBytes}
	root := tree.Node[*node]{State: &node{}, Bound: math.Inf(-1)}
	if slices.ContainsFunc(problem.Columns, func(c compact.Column) bool { return c.Lower > c.Upper }) ||
		slices.ContainsFunc(problem.Rows, func(row graph.Row) bool { return row.Lower > row.Upper }) { // HiGHS gives no ray for that
		root.Bound = math.Inf(1)
	}
	s.tree = tree.New(root, policy, explore...)
	return s
}

// Close frees the models.
func (s *Search) Close() {
	for i := range s.explorers {
		if session := s.explorers[i].session; session != nil {
			session.Close()
		}
	}
}

// Advance looks for solutions below cutoff for a short while. After an error, only Close may follow.
func (s *Search) Advance(ctx context.Context, cutoff float64, threads int) (step Step, err error) {
	known := len(s.cuts)
	if step.Work, err = s.tree.Advance(ctx, cutoff, threads); err != nil {
		return step, err
	}
	step.Cuts = int64(len(s.cuts) - known)
	for i := range s.explorers {
		e := &s.explorers[i]
		step.Solutions, step.Nodes = append(step.Solutions, e.solutions...), step.Nodes+e.nodes
		e.solutions, e.nodes = nil, 0
	}
	step.Bound, step.Ended = s.tree.Bound(), s.tree.Ended()
	return step, nil
}

// explore works on the model's thread. After an error the explorer may still be in use there.
func (e *explorer) explore(ctx context.Context, v *tree.Visit[*node]) (err error) {
	if e.session == nil {
		if e.session, err = highs.Open(); err != nil {
			return err
		}
	}
	s := e.search
	err = e.session.Do(ctx, func(model *highs.Model) {
		if e.model == nil {
			e.model = model
			e.load(s.problem, s.cuts)
		}
		if e.work = 0; s.cutting == nil {
			e.solveNode(v)
		} else {
			if !s.cutting.round(&e.lp, v) {
				s.problem, s.cuts, s.cutting = e.Problem, e.cuts, nil
			}
			v.Repeat()
		}
		v.Work = e.work
	})
	return errors.Join(err, ctx.Err())
}

// enter gives the columns a node's bounds.
func (e *explorer) enter(n *node) {
	for e.widen(); n != nil; n = n.parent {
		e.narrow(n.changes)
	}
}

func (e *explorer) solveNode(v *tree.Visit[*node]) {
	n := v.State
	e.nodes++
	e.enter(n)
	if n.basis != nil {
		e.model.SetBasis(n.basis)
		n.basis = nil
	}
	s, solved := e.solve(v.Cutoff)
	if solved {
		v.Bound = max(v.Bound, s.bound)
	}
	switch {
	case v.Bound >= v.Cutoff:
	case solved && len(e.fractional(s.values)) > 0:
		e.divide(v, s)
	case solved && !n.offered: // as a rule, the cutoff that this solution brings closes the node
		n.offered = true
		e.offer(e.refitted(s.values))
		v.Repeat()
	default:
		e.splitBlindly(v, s.values)
	}
}

func (e *explorer) divide(v *tree.Visit[*node], s solution) {
	v.Exclude(v.Cutoff) // for what reduced costs and probes leave out
	narrowed := &node{parent: v.State, changes: e.byReducedCosts(s, v.Cutoff), depth: v.State.depth}
	if e.narrow(narrowed.changes); len(e.fractional(s.values)) == 0 { // the changes alone cut the solution off
		v.Branch(narrowed)
		return
	}
	basis := e.model.Basis()
	p := &probing{lp: &e.lp, solution: s, basis: basis, depth: narrowed.depth, cutoff: v.Cutoff}
	defer p.close()
	parts := narrowed.children(e.contest.branch(p))
	if len(parts) == 2 {
		parts[1].basis = basis
	}
	v.Branch(parts...)
}

func (n *node) children(sides [][]change) (parts []*node) {
	for _, side := range sides {
		parts = append(parts, &node{parent: n, changes: side, depth: n.depth + 1})
	}
	return parts
}

// splitBlindly serves a node that its LP neither closes nor divides. It narrows the integer that is least
// whole, if there are values. Once every column is fixed, the node has one choice, which the caller judges.
func (e *explorer) splitBlindly(v *tree.Visit[*node], values []float64) {
	if values == nil {
		values = e.lower
	}
	chosen, fixed := -1, true
	for j := range e.Columns {
		if e.lower[j] >= e.upper[j] {
			continue
		}
		if fixed = false; e.Columns[j].Integer && (chosen < 0 || column.Fractionality(values[j]) > column.Fractionality(values[chosen])) {
			chosen = j
		}
	}
	if chosen >= 0 {
		below := min(max(math.Floor(values[chosen]), e.lower[chosen]), e.upper[chosen]-1)
		sides := columnSides(chosen, below)
		v.Branch(v.State.children([][]change{sides[1], sides[0]})...)
	} else if fixed {
		e.offer(e.lower)
		v.Bound = math.Inf(1)
	}
}

// wholeNoise is how far rounding error alone takes a value from a whole number.
const wholeNoise = 1e-12

// refitted solves for the real columns again with the integers rounded. They would otherwise keep what
// a nearly whole one let them have, and cost a little less than any true solution.
func (e *explorer) refitted(values []float64) []float64 {
	var whole []change
	moved := false
	for j, value := range values {
		if e.Columns[j].Integer {
			whole, moved = append(whole, change{int32(j), math.Round(value), math.Round(value)}), moved || column.Fractionality(value) > wholeNoise
		}
	}
	if !moved || len(whole) == len(values) {
		return values
	}
	defer e.restore(e.narrow(whole))
	e.model.Forget() // the present basis would still pass, within HiGHS's tolerance
	if e.run(math.Inf(1), math.MaxInt32) == highs.Optimal {
		values, _, _ = e.model.Solution()
	}
	return values
}

func (e *explorer) offer(values []float64) {
	values = slices.Clone(values)
	for j, value := range values {
		if e.Columns[j].Integer {
			values[j] = math.Round(value)
		}
	}
	e.solutions = append(e.solutions, e.Flows(values))
}
