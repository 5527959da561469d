package bcp

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/highs"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/places"
	"scfsolver/core/internal/tree"
)

// quantity is something that is whole in every solution.
type quantity struct {
	kind kind
	a, b int32
}

type kind int

// The kinds of quantity. Those from arcs on are taken only if all others are whole.
const (
	// paths counts those of family a, or all if that is -1.
	paths kind = iota
	// stops counts the visits to place b, likewise.
	stops
	// links counts the edges between places a and b, of which a may be nowhere.
	links
	// pairs counts the routes that visit both a and b (Ryan and Foster).
	pairs
	// arcs counts the edges from a to b, and edges is edge b of family a.
	arcs
	edges
)

// eachQuantity visits all that count an edge.
func eachQuantity(family int32, f *places.Family, edge int32, visit func(quantity)) {
	from, to := f.From[edge], f.To[edge]
	for _, whose := range []int32{-1, family} {
		if f.Head[edge] == 0 {
			visit(quantity{paths, whose, 0})
		} else if to != buckets.Nowhere {
			visit(quantity{stops, whose, to})
		}
	}
	if max(from, to) != buckets.Nowhere {
		visit(quantity{links, min(from, to), max(from, to)})
		visit(quantity{arcs, from, to})
	}
	visit(quantity{edges, family, edge})
}

// candidate is a quantity that is not whole.
type candidate struct {
	quantity
	value, score float64
	sides        [2]*branch
}

// branch is one side of a candidate.
type branch struct {
	*row
	quantity
	side int
	// It moves the quantity some distance, from a relaxation with some bound.
	distance, from float64
}

func (b *branch) record(history *tree.PseudoCosts[quantity], bound float64) {
	history.Record(b.quantity, b.side, b.distance, bound-b.from)
}

// mostPairedPlaces is the longest route whose pairs are counted.
const mostPairedPlaces = 200

// candidates returns the most promising first, with the kinds taking turns.
func (v *visit) candidates(used []variable) []*candidate {
	values := map[quantity]float64{}
	for _, own := range used {
		f := v.Families[own.family]
		var once []int32
		for _, edge := range own.edges {
			eachQuantity(own.family, f, edge, func(q quantity) { values[q] += own.flow })
			if f.To[edge] != buckets.Nowhere && v.AtMostOnce(f.To[edge]) {
				once = append(once, f.To[edge])
			}
		}
		if len(once) > mostPairedPlaces || v.countSubsets(cut)+v.countSubsets(decision) >= buckets.MostCharges || v.illegal(own) {
			continue
		}
		for k, a := range once {
			for _, b := range once[:k] {
				values[quantity{pairs, min(a, b), max(a, b)}] += own.flow
			}
		}
	}
	var byKind [edges + 1][]*candidate
	for _, q := range slices.SortedFunc(maps.Keys(values), func(p, q quantity) int {
		return cmp.Or(cmp.Compare(p.kind, q.kind), cmp.Compare(p.a, q.a), cmp.Compare(p.b, q.b))
	}) {
		if column.Fractionality(values[q]) > 10*wholeNoise && (len(v.Families) > 1 || q.kind > stops || q.a >= 0) {
			byKind[q.kind] = append(byKind[q.kind], &candidate{quantity: q, value: values[q], score: v.history.Score(q, values[q])})
		}
	}
	v.work += int64(300 * len(values))
	for _, list := range byKind {
		slices.SortStableFunc(list, byScore)
	}
	if all := v.takingTurns(byKind[:arcs], used); len(all) > 0 {
		return all
	}
	return slices.Concat(byKind[arcs:]...)
}

func byScore(a, b *candidate) int { return cmp.Compare(b.score, a.score) }

// takingTurns gives pairs few turns, since they burden pricing, and checks their values, which illegal routes add to.
func (v *visit) takingTurns(byKind [][]*candidate, used []variable) (all []*candidate) {
	const pairTurns = 4
	for turn := 0; turn < mostCandidates; turn++ {
		for own, list := range byKind {
			if kind(own) != pairs && turn < len(list) {
				all = append(all, list[turn])
			} else if kind(own) == pairs && turn%pairTurns == 0 && turn/pairTurns < len(list) {
				c := list[turn/pairTurns]
				if c.value = v.activity(&row{subset: v.fullSubset([]int32{c.a, c.b})}, used); column.Fractionality(c.value) > 10*wholeNoise {
					all = append(all, c)
				}
			}
		}
	}
	return all
}

// makeSides gives a candidate its rows.
func (v *visit) makeSides(c *candidate) {
	shape := row{role: decision}
	if c.kind == pairs {
		shape.subset = v.fullSubset([]int32{c.a, c.b})
	} else {
		shape.weights = map[int64]float64{}
	}
	for number, f := range v.Families {
		for edge := int32(0); c.kind != pairs && int(edge) < f.Edges(); edge++ {
			eachQuantity(int32(number), f, edge, func(q quantity) {
				if q == c.quantity {
					shape.weights[f.FirstEdge+int64(edge)] = 1
				}
			})
		}
		v.work += int64(10 * f.Edges())
	}
	up, down, below := shape, shape, math.Floor(c.value)
	up.Row, down.Row = atLeast(below+1), atMost(below)
	c.sides[tree.Up] = &branch{&up, c.quantity, tree.Up, below + 1 - c.value, v.last.bound}
	c.sides[tree.Down] = &branch{&down, c.quantity, tree.Down, c.value - below, v.last.bound}
}

// Strong branching tries candidates on the present columns, and the best of those with some rounds of
// pricing. Beyond the fewest, each stage goes on while it has taken less than probeShare of the node's work.
const (
	fewestCandidates, mostCandidates = 6, 40
	fewestFinalists, mostFinalists   = 2, 5
	probeShare                       = 0.3
	// nodeRounds is about what a node takes whose work is not that of the root.
	nodeRounds                   = 100
	probeIterations, probeRounds = 150, 6
)

// divide branches. Without a candidate, only listing can still solve the node.
func (v *visit) divide(ctx context.Context) error {
	candidates := v.candidates(v.used())
	if len(candidates) == 0 {
		return v.exhaust(ctx)
	}
	if err := v.solve(ctx, math.MaxInt32); err != nil {
		return err
	}
	v.stalls = 0
	v.prune(v.roomForColumns() * 2 / 3)
	if err := v.solve(ctx, math.MaxInt32); err != nil {
		return err
	}
	saved, err := v.save(ctx)
	if err != nil {
		return err
	}
	v.spare.load(saved)
	v.spare.space = v.space
	allowed, objective := int64(probeShare*float64(min(v.spent()-v.began, nodeRounds*(v.masterWork+v.passWork[buckets.Exact])))), v.objective
	for _, stage := range [][3]int{{fewestCandidates, mostCandidates, 0}, {fewestFinalists, mostFinalists, probeRounds}} {
		tried := 0
		for before := v.spent(); tried < min(len(candidates), stage[1]) && (tried < stage[0] || v.spent()-before < allowed); tried++ {
			if err = v.probe(ctx, candidates[tried], saved, objective, stage[2]); err != nil {
				return err
			}
		}
		candidates = candidates[:tried]
		slices.SortStableFunc(candidates, byScore)
	}
	var children []*node
	for _, side := range candidates[0].sides {
		children = append(children, &node{saved, v.space, v.last, side, v.turn.State.depth + 1, v.tightenedAt, v.unlistedAt})
	}
	v.turn.Branch(children...)
	return nil
}

// probe scores a candidate by what both its sides add to the objective.
func (v *visit) probe(ctx context.Context, c *candidate, saved layout, objective float64, rounds int) error {
	if c.sides[0] == nil {
		v.makeSides(c)
	}
	var rises [2]float64
	cutoff := v.Cutoff()
	err := parallel.For(ctx, v.Threads, 2, func(_, side int) (err error) {
		r := [2]*relaxation{v.own, v.spare}[side]
		if r.addRows([]*row{c.sides[side].row}); rounds == 0 {
			err = r.solve(ctx, probeIterations)
		} else {
			_, err = r.converge(ctx, goal{level: buckets.Loose, mostWork: hardPass, rounds: rounds, keepsColumns: true, center: v.last, cutoff: func() float64 { return cutoff }})
		}
		rises[side] = max(min(r.objective, cutoff)-objective, costNoise/v.CostScale)
		r.restore(saved)
		if errors.Is(err, errUnsolved) {
			return nil
		}
		return unlessTooHard(err)
	})
	if c.score = rises[0] * rises[1]; err != nil {
		return err
	}
	for side := 0; rounds > 0 && side < 2; side++ {
		c.sides[side].record(&v.history, c.sides[side].from+rises[side])
	}
	return v.breathe()
}

// restore takes back the rows and columns that have been added to a layout.
func (m *master) restore(l layout) {
	m.dropVariables(func(j int, _ *variable) bool { return j >= len(l.variables) })
	m.dropRows(func(k int, _ *row) bool { return k >= len(m.Rows)+len(l.added) })
	if m.penalty != l.penalty {
		m.setPenalty(l.penalty)
	}
	m.edit(func(model *highs.Model) { model.SetBasis(l.basis) })
}

// exhaust serves a node whose edges all carry whole flows, although its routes do not.
func (v *visit) exhaust(ctx context.Context) error {
	if !v.Network.HasRules() { // then any split of the flow into paths is as good
		flows := column.EdgeFlows(v.pathsOf(v.used()))
		for k := range flows {
			flows[k].Value = math.Round(flows[k].Value)
		}
		if v.Offer(column.Paths(v.Network, slices.DeleteFunc(flows, func(flow column.EdgeValue) bool { return flow.Value == 0 }))); v.closes() {
			return nil
		}
	}
	if !v.listed {
		if err := v.chooseAmongColumns(ctx, leastMIPWork); err != nil || v.closes() {
			return err
		}
		if err := v.tighten(ctx, hardPass); err != nil {
			return err
		}
		if err := v.list(ctx, hardPass); err != nil || !v.listed || v.closes() {
			return err
		}
	}
	return v.finish(ctx, math.MaxInt64)
}
