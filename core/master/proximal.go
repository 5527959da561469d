package master

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Proximal solves the master problem with its duals held near a centre, by a quadratic penalty on
// their distance. Seen from the flows, that is the augmented Lagrangian: a row may be violated, and
// its dual is the centre's plus a step times the violation.
//
// Convexity rows are exempt. Each is a supply or a demand that its own columns share, and holds
// exactly, since flow only ever moves from a dear column of such a group to a cheap one.
type Proximal struct {
	// Centre has a dual for each row. Step is how far the duals go for a violation as large as a row's
	// bound, in units of the usual size of a dual.
	Centre     []float64
	Step, Unit float64
	// Margins is how far the flow aims to stay inside the bounds of any number of the first rows.
	Margins []float64
	// Tolerance is the change of the objective in a sweep at which a solve may end early.
	Tolerance float64

	convex []bool
	// ignored marks the rows that sweeps do not read: those that are convex, or far from binding.
	ignored []bool
	rows    []penaltyRow
	duals   []float64
	// groups has those in which flow can move, and busy the parts of them that lately had a use.
	groups, busy [][]member
	members      []member
	// index holds the members' rows.
	index []int32
	// change is all zero between shifts, and changed lists the rows of a shift.
	change  []float64
	changed []graph.Entry
	work    int64
	// gain is about what the present sweep has saved.
	gain float64
}

// penaltyRow is a row that is not convex. Its dual is its anchor plus a step times its violation.
type penaltyRow struct {
	// low and high are the duals that its two bounds would give, whatever their signs.
	low, high float64
	// before is the dual when the anchor last moved.
	anchor, before float64
	step, limit    float64
}

// dualAfter returns the dual once the activity has risen by an amount.
func (r *penaltyRow) dualAfter(rise float64) float64 {
	dual := r.low - r.step*rise
	if dual <= 0 {
		if dual = r.high - r.step*rise; dual >= 0 {
			return 0
		}
	}
	if math.Abs(dual) > r.limit {
		return math.Copysign(r.limit, dual)
	}
	return dual
}

// member is a variable, or else the slack of a group.
type member struct {
	variable *column.Variable
	// rows leaves out those that are ignored. Weights is nil if all are 1.
	rows                              []int32
	weights                           []float64
	cost, flow, lower, upper, reduced float64
}

func (m *member) weight(k int) float64 {
	if m.weights == nil {
		return 1
	}
	return m.weights[k]
}

func (m *member) price(duals []float64) {
	var worth, other float64 // two sums, so that an addition need not wait for the one before
	if m.weights == nil {
		for _, row := range m.rows {
			worth, other = other, worth+duals[row]
		}
	}
	for k, weight := range m.weights {
		worth += weight * duals[m.rows[k]]
	}
	m.reduced = m.cost - worth - other
}

const (
	// sweeps is the most work of one call at an effort of 1, in readings of all columns.
	sweeps = 200
	// stiffest is the largest step at which sweeps converge well. A longer one is made of several.
	stiffest = 1.5
	// longestPause is the most sweeps between two that read all members.
	longestPause = 8
)

// The work of compiling an entry, of a member and a row in a sweep, and of each row that a shift changes.
const compileWork, memberWork, rowWork, changeWork = 15, 20, 5, 15

// NewProximal takes the marks of the convexity rows, which must be hard, with weights of 1, and
// share no column.
func NewProximal(convex []bool) *Proximal { return &Proximal{convex: convex} }

// Solve is that of a Master. The duals of convexity rows are left to Fit.
func (p *Proximal) Solve(ctx context.Context, lp *column.LP, effort float64) (Result, error) {
	p.work, p.ignored = 0, p.ignored[:0]
	p.Centre = append(p.Centre, make([]float64, len(lp.Rows)-len(p.Centre))...)
	for i, activity := range lp.Activities() {
		p.ignored = append(p.ignored, p.isConvex(int32(i)) || lp.Rows[i].Free() || isRoomy(lp, i, activity) && lp.Duals[i] == 0 && p.Centre[i] == 0)
	}
	for {
		if err := p.solveHeeded(ctx, lp, effort); err != nil || !p.heedsMore(lp) {
			return Result{Status: Approximate, Work: p.work}, err
		}
	}
}

// roomyShare is the slack, as a share of its size, from which a row without a dual is ignored.
const roomyShare = 0.1

func isRoomy(lp *column.LP, i int, activity float64) bool {
	row := lp.Rows[i]
	return min(row.Upper-activity, activity-row.Lower) > roomyShare*RowSize(row, lp.RowScale[i]*lp.FlowScale)
}

// heedsMore ends the ignoring of rows that have filled up, and tells whether one of them is violated.
func (p *Proximal) heedsMore(lp *column.LP) (violated bool) {
	for i, activity := range lp.Activities() {
		if p.ignored[i] && !p.isConvex(int32(i)) && !isRoomy(lp, i, activity) {
			p.ignored[i], violated = false, violated || lp.Rows[i].Violation(activity) > 0
		}
	}
	return violated
}

func (p *Proximal) solveHeeded(ctx context.Context, lp *column.LP, effort float64) error {
	p.compile(lp)
	step := min(p.Step, stiffest)
	pull := step / p.Step
	p.duals, p.change = append(p.duals[:0], lp.Duals...), zeroed(p.change, len(lp.Rows))
	p.loadRows(lp, step*p.Unit)
	limit := p.work + int64(effort*sweeps*float64(len(p.index)+memberWork*len(p.members)+len(p.rows)))
	err := p.iterate(ctx, pull, limit)
	for _, m := range p.members {
		if m.variable != nil {
			m.variable.Flow = m.flow
		}
	}
	copy(lp.Duals, p.duals)
	return err
}

// iterate sweeps up to a limit on the work. The anchors move whenever the flows have caught up with
// the duals. Most sweeps read only the busy members, for as long as the others turn out not to matter.
func (p *Proximal) iterate(ctx context.Context, pull float64, limit int64) error {
	p.anchor(pull)
	p.sweepAll()
	for pause := 1; p.work < limit && ctx.Err() == nil; {
		for range pause {
			p.follow(pull)
			for _, group := range p.busy {
				p.level(group)
			}
		}
		change := p.follow(pull)
		if p.sweepAll(); p.gain+change <= p.Tolerance {
			break
		}
		if p.gain > change {
			pause /= 2
		} else {
			pause = min(pause+1, longestPause)
		}
	}
	return ctx.Err()
}

// follow ends a sweep, and returns by how much flows and duals have changed the objective.
func (p *Proximal) follow(pull float64) float64 {
	flowGain, dualGain := p.gain, 0.0
	for i, dual := range p.duals {
		row := &p.rows[i]
		dualGain += (dual - row.before) * (dual - row.before) / row.step
	}
	if flowGain <= dualGain {
		p.anchor(pull)
	}
	p.gain, p.work = 0, p.work+rowWork*int64(len(p.rows))
	return flowGain + dualGain
}

// anchor takes a step of the method of multipliers, drawn back towards the centre by a share.
func (p *Proximal) anchor(pull float64) {
	for i := range p.rows {
		anchor, row := p.duals[i]+pull*(p.Centre[i]-p.duals[i]), &p.rows[i]
		row.low, row.high, row.anchor = row.low+anchor-row.anchor, row.high+anchor-row.anchor, anchor
		row.before, p.duals[i] = p.duals[i], row.dualAfter(0)
	}
}

// sweepAll also finds the busy members: those with flow, and those that are cheaper than one of them.
func (p *Proximal) sweepAll() {
	p.busy, p.gain = p.busy[:0], 0
	for _, group := range p.groups {
		p.level(group)
		last := len(group) - 1
		for last > 0 && group[last].flow <= group[last].lower {
			last--
		}
		if last > 0 {
			p.busy = append(p.busy, group[:last+1])
		}
	}
}

func (p *Proximal) isConvex(row int32) bool { return int(row) < len(p.convex) && p.convex[row] }

// groupOf returns a variable's convexity row, or else the number after the last that there can be.
func (p *Proximal) groupOf(v *column.Variable) int {
	for _, row := range slices.Backward(v.Rows) { // balances are numbered last
		if p.isConvex(row) {
			return int(row)
		}
	}
	return len(p.convex)
}

// compile gathers the groups in which flow can move, after making each fit its row.
func (p *Proximal) compile(lp *column.LP) {
	owners, entries := make([]int, len(lp.Variables)), 0
	for j, v := range lp.Variables {
		if owners[j] = p.groupOf(v); v.Upper == 0 {
			owners[j] = len(p.convex) + 1 // which is no group
		}
		entries += len(v.Rows) + len(v.Added)
	}
	// Groups and members point into these arrays, which therefore may not move.
	p.members, p.index = slices.Grow(p.members[:0], len(owners)+len(p.convex)+1), slices.Grow(p.index[:0], entries)
	p.groups, p.work = p.groups[:0], p.work+compileWork*int64(entries)
	groups := graph.GroupBy(len(p.convex)+2, len(owners), func(j int) int { return owners[j] })
	for g := range len(p.convex) + 1 {
		row, own := graph.FreeRow(), groups.Of(g)
		if g < len(p.convex) {
			row = lp.Rows[g]
		}
		total := 0.0
		for _, j := range own {
			total += lp.Variables[j].Flow
		}
		fitted := min(max(total, row.Lower), max(row.Upper, 0))
		for _, j := range own {
			if v := lp.Variables[j]; total > 0 {
				v.Flow *= fitted / total
			} else {
				v.Flow = fitted / float64(len(own))
			}
		}
		if len(own) == 0 || len(own) == 1 && row.Lower == row.Upper {
			continue
		}
		first := len(p.members)
		for _, j := range own {
			p.addMember(lp.Variables[j])
		}
		if row.Lower < row.Upper { // its flow is minus the group's
			p.members = append(p.members, member{flow: -fitted, lower: -row.Upper, upper: -row.Lower})
		}
		p.groups = append(p.groups, p.members[first:])
	}
}

func (p *Proximal) addMember(v *column.Variable) {
	var buffer [128]float64
	from, weights := len(p.index), buffer[:0]
	v.EachEntry(func(row int32, weight float64) {
		if int(row) >= len(p.ignored) || !p.ignored[row] { // rows may have been added since the last solve
			p.index, weights = append(p.index, row), append(weights, weight)
		}
	})
	m := member{variable: v, rows: p.index[from:], cost: v.Cost, flow: v.Flow, lower: v.Lower, upper: v.Upper}
	if slices.ContainsFunc(weights, func(weight float64) bool { return weight != 1 }) {
		m.weights = slices.Clone(weights)
	}
	p.members = append(p.members, m)
}

// RowSize is the activity against which a row's violation is measured: its bound, or else a typical one.
// Scale is the product of the row's and the flows'.
func RowSize(row graph.Row, scale float64) float64 {
	if size := smallestBound(row); size > 0 && !math.IsInf(size, 1) {
		return size
	}
	return 1 / scale
}

func (p *Proximal) loadRows(lp *column.LP, step float64) {
	p.rows = p.rows[:0]
	for i, activity := range lp.Activities() {
		row, scale := lp.Rows[i], lp.RowScale[i]
		if i < len(p.Margins) {
			row.Lower, row.Upper = row.Lower+p.Margins[i], row.Upper-p.Margins[i]
		}
		own := step * scale / RowSize(lp.Rows[i], scale*lp.FlowScale)
		p.rows = append(p.rows, penaltyRow{low: own * (row.Lower - activity), high: own * (row.Upper - activity), step: own, limit: row.Penalty})
	}
}

// level moves flow from the dearest members of a group to the cheapest, pair by pair.
func (p *Proximal) level(group []member) {
	for k := range group {
		group[k].price(p.duals)
		p.work += memberWork + int64(len(group[k].rows))
	}
	slices.SortFunc(group, func(a, b member) int { return cmp.Compare(a.reduced, b.reduced) })
	for cheap, dear := 0, len(group)-1; cheap < dear; {
		switch to, from := &group[cheap], &group[dear]; {
		case to.flow >= to.upper:
			cheap++
		case from.reduced == to.reduced:
			return
		case from.flow <= from.lower:
			dear--
		default:
			if p.shift(from, to); from.flow > from.lower {
				cheap++
			}
			dear--
		}
	}
}

// shift moves flow until two members cost the same. The difference of their costs is piecewise linear
// in the amount, so it takes a step of Newton's method, and goes back by secants if that was too far.
func (p *Proximal) shift(from, to *member) {
	p.findChanges(from, to)
	saving, curvature, steepest := from.cost-to.cost, 0.0, 0.0
	for _, e := range p.changed {
		own := p.rows[e.Row].step * e.Weight * e.Weight
		if steepest += own; p.duals[e.Row] != 0 {
			saving, curvature = saving+e.Weight*p.duals[e.Row], curvature+own
		}
	}
	if saving <= 0 {
		return
	}
	amount := min(saving/max(curvature, flattest*steepest), from.flow-from.lower, to.upper-to.flow)
	if math.IsInf(amount, 1) {
		return
	}
	for range secants {
		left := from.cost - to.cost
		for _, e := range p.changed {
			left += e.Weight * p.rows[e.Row].dualAfter(e.Weight*amount)
		}
		if left >= -overshoot*saving {
			break
		}
		amount *= saving / (saving - left)
	}
	p.gain += saving * amount
	from.flow, to.flow = max(from.flow-amount, from.lower), to.flow+amount
	for _, e := range p.changed {
		row := &p.rows[e.Row]
		row.low, row.high = row.low-row.step*e.Weight*amount, row.high-row.step*e.Weight*amount
		p.duals[e.Row] = row.dualAfter(0)
	}
}

const (
	// flattest is the least share of a shift's rows that is expected to resist it.
	flattest = 0.01
	// A shift may reverse the difference of costs by overshoot of what it was, and tries secants times to.
	overshoot, secants = 0.1, 6
)

// findChanges lists what a unit of flow from one member to another adds to the rows.
func (p *Proximal) findChanges(from, to *member) {
	for k, row := range from.rows {
		p.change[row] = -from.weight(k)
	}
	p.changed = p.changed[:0]
	for k, row := range to.rows {
		if weight := to.weight(k) + p.change[row]; weight != 0 {
			p.changed = append(p.changed, graph.Entry{Row: row, Weight: weight})
		}
		p.change[row] = 0
	}
	for _, row := range from.rows {
		if p.change[row] != 0 {
			p.changed, p.change[row] = append(p.changed, graph.Entry{Row: row, Weight: p.change[row]}), 0
		}
	}
	p.work += int64(2*(len(from.rows)+len(to.rows)) + changeWork*len(p.changed))
}

// Fit gives each convexity row the dual at which its best column costs nothing, as far as its sign
// allows. It returns the least reduced cost of the columns without such a row, if that is negative.
func (p *Proximal) Fit(lp *column.LP, duals []float64) (least float64) {
	priced := *lp
	priced.Duals = duals
	best := slices.Repeat([]float64{math.Inf(1)}, len(p.convex)+1)
	for i, convex := range p.convex {
		if convex {
			duals[i] = 0
		}
	}
	for _, v := range lp.Variables {
		if g := p.groupOf(v); v.Upper > 0 {
			best[g] = min(best[g], priced.ReducedCost(v))
		}
	}
	for i, convex := range p.convex {
		if row := lp.Rows[i]; convex && !row.Free() && (best[i] < 0 || row.Lower > 0) {
			duals[i] = min(best[i], row.Penalty)
		}
	}
	return min(best[len(p.convex)], 0)
}
