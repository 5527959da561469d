package fix

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// plan is a growing list of paths with whole flows. It never exceeds a capacity or a row of
// nonnegative weights, but may still fall short of rows.
type plan struct {
	network    *graph.Network
	profile    *classify.Profile
	paths      []column.Path
	activities []float64
	// loads has the flow on the edges that have a capacity.
	loads map[int64]float64
}

func (s *Search) newPlan(paths []column.Path) *plan {
	p := &plan{network: s.Network, profile: s.Profile, activities: make([]float64, len(s.Network.Rows)), loads: map[int64]float64{}}
	for _, path := range paths {
		p.add(path)
	}
	return p
}

func (p *plan) add(path column.Path) {
	p.paths = append(p.paths, path)
	p.count(path.Column, path.Flow)
}

func (p *plan) count(c *column.Column, flow float64) {
	c.AddTo(p.activities, flow)
	if p.network.Limits != nil {
		for _, edge := range c.Edges {
			if _, upper := p.network.Bounds(edge); !math.IsInf(upper, 1) {
				p.loads[edge] += flow
			}
		}
	}
}

// rounding is the relative error allowed in the sums of a plan. The checker has the last word.
const rounding = 1e-13

// room returns the most whole flow that a column can still take.
func (p *plan) room(c *column.Column) float64 { return math.Floor(p.space(c)) }

// space is room for a flow that need not be whole.
func (p *plan) space(c *column.Column) float64 {
	room := math.Inf(1)
	for k, r := range c.Rows {
		if row := p.network.Rows[r]; row.Hard() && p.profile.Rows[r].NonNegative {
			room = min(room, (row.Upper-p.activities[r]+rounding*p.activities[r])/c.Weights[k])
		}
	}
	if p.network.Limits != nil {
		for _, edge := range c.Edges {
			_, upper := p.network.Bounds(edge)
			room = min(room, upper-p.loads[edge])
		}
	}
	return room
}

// lacks tells whether a weight in a row moves it towards its bounds.
func (p *plan) lacks(r int32, weight float64) bool {
	row, activity := p.network.Rows[r], p.activities[r]
	return row.Violation(activity) > rounding*math.Abs(activity) && (weight > 0) == (activity < row.Lower)
}

// gains tells whether flow on a column lowers the cost or some violation.
func (p *plan) gains(c *column.Column) bool {
	for k, r := range c.Rows {
		if p.lacks(r, c.Weights[k]) {
			return true
		}
	}
	return c.Cost < 0 || p.holdsRequiredEdge(c)
}

func (p *plan) holdsRequiredEdge(c *column.Column) bool {
	return p.network.Limits != nil && slices.ContainsFunc(c.Edges, func(edge int64) bool { return p.network.Limits.Lower[edge] > 0 })
}

// shortfall sums the violations of the hard rows, in typical weights.
func (p *plan) shortfall() (sum float64) {
	for r, row := range p.network.Rows {
		if violation := row.Violation(p.activities[r]); row.Hard() && violation > rounding*math.Abs(p.activities[r]) {
			sum += violation * p.profile.Rows[r].Scale
		}
	}
	return sum
}

// trim takes out the flow that costs something and that no row needs, dearest first.
func (p *plan) trim() {
	dearest := make([]*column.Path, len(p.paths))
	for i := range p.paths {
		dearest[i] = &p.paths[i]
	}
	slices.SortStableFunc(dearest, func(a, b *column.Path) int { return cmp.Compare(b.Cost, a.Cost) })
	for _, path := range dearest {
		if path.Cost < 0 || p.holdsRequiredEdge(path.Column) {
			continue
		}
		spare := path.Flow
		for k, r := range path.Rows {
			if row, weight := p.network.Rows[r], path.Weights[k]; weight > 0 {
				spare = min(spare, (p.activities[r]-row.Lower)/weight)
			} else {
				spare = min(spare, (p.activities[r]-row.Upper)/weight)
			}
		}
		if spare = math.Floor(spare); spare > 0 {
			path.Flow -= spare
			p.count(path.Column, -spare)
		}
	}
	p.paths = slices.DeleteFunc(p.paths, func(path column.Path) bool { return path.Flow == 0 })
}

func flowOf(paths []column.Path) (flow float64) {
	for _, path := range paths {
		flow += path.Flow
	}
	return flow
}

// idle returns the same columns without flow.
func idle(paths []column.Path) []column.Path {
	columns := make([]column.Path, len(paths))
	for i, path := range paths {
		columns[i].Column = path.Column
	}
	return columns
}

// byFlow returns the variables with at least some flow, the fullest first.
func byFlow(lp *column.LP, least float64) (variables []*column.Variable) {
	for _, v := range lp.Variables {
		if v.Flow >= least && v.Upper > 0 {
			variables = append(variables, v)
		}
	}
	slices.SortStableFunc(variables, func(a, b *column.Variable) int { return cmp.Compare(b.Flow, a.Flow) })
	return variables
}

// Round offers a plan made greedily from the relaxation's columns, fullest first. It costs about
// as much as a round of column generation, and gives a first solution long before the root ends.
func (s *Search) Round() { s.roundFrom(nil) }

// roundFrom completes some fixed paths.
func (s *Search) roundFrom(fixed []column.Path) {
	p := s.newPlan(fixed)
	variables := byFlow(s.Relaxation.LP(), 0)
	// Columns that are needed in nearly all their rows go first, so that little is covered twice.
	for _, share := range []float64{0.99, 0.7, 0.5, 0.3, 0} {
		for _, v := range variables {
			needed, demanding := 0, 0
			for k, r := range v.Rows {
				if s.Network.Rows[r].Lower > 0 {
					demanding++
				}
				if p.lacks(r, v.Weights[k]) {
					needed++
				}
			}
			if float64(needed) < share*float64(demanding) || !p.gains(v.Column) {
				continue
			}
			if flow := min(max(math.Round(v.Flow), 1), p.room(v.Column)); flow > 0 && !p.overdraws(v.Column, flow) {
				p.add(column.Path{Column: v.Column, Flow: flow})
			}
		}
	}
	p.trim()
	s.offerRounding(p)
}

func (s *Search) offerRounding(p *plan) {
	s.Rounding = true
	s.offerPlan(p)
	s.Rounding = false
}

func (s *Search) offerPlan(p *plan) {
	if p.shortfall() == 0 {
		s.Offer(p.paths)
	}
}

// shortfallCost is what a plan pays for each violated row, in typical column costs.
const shortfallCost = 3

// worth is a plan's objective, with a price on the rows that it violates.
func (s *Search) worth(paths []column.Path) float64 {
	p := s.newPlan(paths)
	return column.ObjectiveAt(s.Network.Rows, paths, p.activities) + shortfallCost*s.Root.Typical()*p.shortfall()
}

// improveDraft keeps a plan as the draft unless that is better, and offers it.
func (s *Search) improveDraft(paths []column.Path) {
	if s.worth(paths) <= s.worth(s.Draft) {
		s.Draft = paths
	}
	s.offerPlan(s.newPlan(paths))
}

// draft returns the best plan to go on from, which may be one that still violates rows.
func (s *Search) draft() []column.Path {
	if best, objective := s.Best(); best != nil && objective < s.worth(s.Draft) {
		s.Draft = best
	}
	return s.Draft
}
