// Package relax is column generation: the one loop of master and pricing that serves the root,
// dives, tree nodes and neighbourhoods. It solves the linear relaxation of a network under a
// restriction, and proves bounds on it.
//
// Hard rows start elastic, with a penalty that grows, so that the master always has duals.
// The penalty never decides a status: only a pass without costs can call a relaxation infeasible.
//
// A solve runs with a first-order master (approximate.go) or an exact one (exact.go). Where paths are
// few and long, or demands many, or the simplex stalls, the latter begins with a bundle method
// (ascent.go). Where paths take too long for the size of the network, it turns to the edges (edges.go).
package relax

import (
	"context"
	"math"
	"slices"
	"time"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/master"
	"scfsolver/core/pool"
	"scfsolver/core/price"
)

// Relaxation is the state of column generation. It is not safe for concurrent use.
type Relaxation struct {
	network *graph.Network
	profile *classify.Profile
	pricer  price.Pricer
	master  master.Master
	lp      column.LP
	pool    *pool.Pool
	// held marks the edges of Parallel subgraphs that are in the pool.
	held column.EdgeSet

	residual
	capacities
	edgeTrial

	phase phase
	// loose lets the master exceed the rows of a partition; see Goal.CoverFirst.
	loose bool
	lessons
	// unmatched is the master's work that the pricer has not yet been told of.
	unmatched int64
	// proofBudget is the present Goal.ProofWork.
	proofBudget int64
	// roomy is the last flow that Mended found feasible as it was, and roomyShare its part in the last blend.
	roomy      []column.Path
	roomyShare float64
	steadying
	// box is nil but in the first solve after StartNear.
	box *box
	// guessed tells that no master has yet seen the duals that Start guessed.
	guessed bool
	// proximal stands in for the master during an ascent.
	proximal *master.Proximal

	Meter Meter
	// Modules may be set before the first solve, and so may the Threads that look through the pool.
	Modules Modules
	Threads int
	// Part is the share of the rows that a region has, or zero for all.
	Part float64
}

// lessons is what a snapshot keeps of the solves so far.
type lessons struct {
	// penalty is the elastic cost of violating a hard row by one typical weight.
	penalty float64
	// cheapest is the least cost of any column, and typical the mean size of those in the pool.
	cheapest, typical float64
	// unfocused is what the pricer has said of itself; see price.Response.
	unfocused bool
	// care is the factor on the master's effort and pool; see mostCare.
	care float64
	ascents
}

// Typical returns the mean size of a column's cost.
func (l *lessons) Typical() float64 { return l.typical }

// Meter counts what a relaxation has spent. Decisions rest on Work alone, so that runs repeat.
type Meter struct {
	Work            int64
	Rounds, Columns int
	Master, Pricing time.Duration
}

// New returns an unrestricted relaxation without columns. It closes the master when closed.
func New(network *graph.Network, profile *classify.Profile, pricer price.Pricer, m master.Master) *Relaxation {
	r := &Relaxation{network: network, profile: profile, pricer: pricer, master: m}
	r.pool = pool.New(&r.lp, r.forget)
	r.lessons = lessons{penalty: 2 / profile.CostScale, cheapest: math.Inf(-1), typical: 1 / profile.CostScale}
	if slices.ContainsFunc(network.Subgraphs, func(s *graph.Subgraph) bool { return s.Shape == graph.Parallel }) {
		r.held = column.NewEdgeSet(network.Edges())
	}
	r.lp.FlowScale = profile.FlowScale
	r.lp.Duals = make([]float64, len(network.Rows))
	for _, row := range profile.Rows {
		r.lp.RowScale = append(r.lp.RowScale, row.Scale)
	}
	r.edgeWork = estimateEdgeWork(network, profile.Decision)
	r.edgeRow, r.groupRow = map[int64]int32{}, map[*column.Group]int32{}
	r.Restrict(column.Restriction{})
	return r
}

// Snapshot is a warm start: columns with their flows, and duals. It is immutable.
type Snapshot struct {
	Columns []column.Path
	Duals   []float64
	// Exact is that of the master.
	Exact    bool
	onEdges  bool
	edgeWork float64
	lessons
}

// Snapshot records the present state.
func (r *Relaxation) Snapshot() *Snapshot {
	s := &Snapshot{Duals: slices.Clone(r.lp.Duals[:len(r.network.Rows)]), Exact: r.master.Exact(), onEdges: r.onEdges, edgeWork: r.edgeWork, lessons: r.lessons}
	for _, v := range r.lp.Variables {
		s.Columns = append(s.Columns, column.Path{Column: v.Column, Flow: v.Flow})
	}
	return s
}

// Essence is what a first-order dive needs of a snapshot, in a form that can be sent.
type Essence struct {
	Columns                    []column.Path
	Duals                      []float64
	Penalty, Cheapest, Typical float64
}

// Essence shares the snapshot's lists.
func (s *Snapshot) Essence() Essence {
	return Essence{s.Columns, s.Duals, s.penalty, s.cheapest, s.typical}
}

// Snapshot is the reverse of Snapshot.Essence.
func (e *Essence) Snapshot() *Snapshot {
	return &Snapshot{Columns: e.Columns, Duals: e.Duals, edgeWork: math.Inf(1), lessons: lessons{penalty: e.Penalty, cheapest: e.Cheapest, typical: e.Typical}}
}

// Resume replaces columns and duals by a snapshot's, under a new restriction.
func (r *Relaxation) Resume(s *Snapshot, restriction column.Restriction) {
	r.lp.Variables, r.pool = nil, pool.New(&r.lp, r.forget)
	clear(r.held)
	r.dropCapacityRows()
	copy(r.lp.Duals, s.Duals)
	r.lessons, r.onEdges, r.edgeWork = s.lessons, s.onEdges, s.edgeWork
	r.steadying, r.guessed, r.unmatched = steadying{}, false, 0
	r.beginRestriction()
	r.Restrict(restriction)
	for _, path := range s.Columns {
		r.Add(path)
	}
	r.addCycleLimits()
}

// Add offers a column to the pool, with a flow to start from.
func (r *Relaxation) Add(path column.Path) {
	if path.Column = r.detoured(path.Column); r.Useful(path.Column) {
		v, _ := r.admit(path.Column)
		v.Flow = min(max(v.Flow, path.Flow), v.Upper)
	}
}

// UseMaster swaps the master, and closes the old one.
func (r *Relaxation) UseMaster(m master.Master) {
	r.master.Close()
	r.master = m
}

// Master returns the master in use.
func (r *Relaxation) Master() master.Master { return r.master }

// Close releases the master.
func (r *Relaxation) Close() {
	r.master.Close()
	r.closeEdges()
}

// LP returns the master problem, for reading only. Its flows do not include the fixed paths.
func (r *Relaxation) LP() *column.LP { return &r.lp }

// Duals returns the master's duals, made legal.
func (r *Relaxation) Duals() *column.Certificate { return r.certificate(r.legal(r.lp.Duals, 1)) }

// StrictLP returns the master problem with its true costs and hard rows, for reading only.
func (r *Relaxation) StrictLP() *column.LP {
	lp := r.lp
	lp.Rows, lp.CostWeight = r.rows, 1
	return &lp
}

// negligibleFlow is what a simplex solution may carry by rounding alone.
const negligibleFlow = 1e-13

// Paths returns the present flow, with the fixed paths.
func (r *Relaxation) Paths() []column.Path {
	paths := slices.Clone(r.restriction.Fixed)
	for _, v := range r.lp.Variables {
		if v.Flow*r.lp.FlowScale > negligibleFlow {
			paths = append(paths, column.Path{Column: v.Column, Flow: v.Flow})
		}
	}
	return paths
}

func (r *Relaxation) admit(c *column.Column) (v *column.Variable, isNew bool) {
	if v, isNew = r.pool.Add(c); !isNew {
		return v, false
	}
	if r.single(c.Edges[0]) {
		r.held.Add(c.Edges[0])
	}
	r.linkCapacities(v)
	r.limit(v)
	return v, true
}

// single tells whether an edge is a column by itself.
func (r *Relaxation) single(edge int64) bool {
	if r.held == nil {
		return false
	}
	subgraph, _ := r.network.Locate(edge)
	return subgraph.Shape == graph.Parallel
}

func (r *Relaxation) admitAll(columns []price.Priced) (added int) {
	for _, c := range columns {
		if _, isNew := r.admit(c.Column); isNew {
			added++
		}
	}
	r.Meter.Columns += added
	r.addCycleLimits()
	return added
}

func (r *Relaxation) forget(v *column.Variable) {
	if r.held != nil && r.single(v.Edges[0]) {
		r.held.Remove(v.Edges[0])
	}
}

func (r *Relaxation) discard(leaves func(*column.Variable) bool) { r.pool.Remove(leaves) }

func (r *Relaxation) age(ctx context.Context, policy pool.Policy, margin float64) error {
	err := r.pool.Age(ctx, r.Threads, policy, margin)
	r.measureTypical()
	return err
}

func (r *Relaxation) measureTypical() {
	total := 0.0
	for _, v := range r.lp.Variables {
		total += math.Abs(v.Cost)
	}
	if total > 0 {
		r.typical = total / float64(len(r.lp.Variables))
	}
}

func (r *Relaxation) solveMaster(ctx context.Context, effort float64) (status master.Status, err error) {
	started := time.Now()
	r.shapeLP()
	var result master.Result
	switch {
	case r.proximal != nil:
		result, err = r.proximal.Solve(ctx, &r.lp, effort)
	case r.usesEdges():
		result, err = r.solveEdges(ctx)
	default:
		result, err = r.master.Solve(ctx, &r.lp, effort)
	}
	r.Meter.Master += time.Since(started)
	r.Meter.Work += result.Work
	r.Meter.Rounds++
	r.guessed = false
	r.unmatched += result.Work
	return result.Status, err
}
