package relax

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
	"scfsolver/core/master"
)

// edgeForm is the master problem with a variable for every edge and a balance row for every inner
// vertex. Paths are a poor basis where they are long, or bound by many capacities: the master needs
// a column for each combination of choices along the way, where this form needs one for each choice.
// Its flow is split into paths, and its duals are priced like any others, so nothing else can tell.
type edgeForm struct {
	// lp has the network's rows, the balances, and then rows for lower bounds, which phase one must
	// be able to violate. Its variables are in the order of the edges.
	lp     column.LP
	master master.Master
	// firstLower is the first row of a lower bound.
	firstLower int
}

// edgeTrial decides when the edge form takes over.
type edgeTrial struct {
	// edgeWork is about what it takes to solve from scratch, and infinite where it cannot serve.
	edgeWork float64
	// restrictedAt is the work done before the present restriction.
	restrictedAt int64
	// onEdges tells that it has taken over. It is built on first use.
	onEdges bool
	edges   *edgeForm
}

// The edge form's work is hard to foresee, so the two race. Paths give way at pathShare times its estimate.
// If a solve on edges exceeds that by edgeOverrun, paths take over again, and the estimate grows by edgeGrowth.
// Neither choice can then lose more than a small factor to the other.
const pathShare, edgeOverrun, edgeGrowth = 0.5, 2, 6

// Paths suit a problem whose columns have up to shortColumn rows on average, no cycles, and fewer full
// edges than rows. They may then take suitedPatience times as long.
const shortColumn, suitedPatience = 10, 8

func estimateEdgeWork(network *graph.Network, decision bool) float64 {
	if decision || network.Remote != nil || network.HasRules() {
		return math.Inf(1)
	}
	rows, tariffs := float64(network.Vertices())+float64(len(network.Rows)), &network.Tariffs
	perEdge := 3 + float64(len(tariffs.Row))/float64(tariffs.Count())
	return master.SimplexWork(rows+perEdge*float64(network.Edges()), rows)
}

// EdgesAreDue tells that paths have taken so long that an exact master would now work on the edges.
// It never does with a module of the user's: those are about paths, and a licence may limit an LP's size.
func (r *Relaxation) EdgesAreDue() bool {
	if math.IsInf(r.edgeWork, 1) || r.Modules.any() {
		return false
	}
	work, size := float64(r.Meter.Work-r.restrictedAt), 0
	for _, v := range r.lp.Variables {
		size += len(v.Rows) + len(v.Added)
	}
	if r.guessed { // the first solve is cold, and long columns can make it the dearest
		work += master.SimplexWork(float64(size), float64(min(len(r.rows), len(r.lp.Variables))))
	}
	if !r.profile.Cycles && len(r.added) <= len(r.network.Rows) && size <= shortColumn*len(r.lp.Variables) {
		work /= suitedPatience
	}
	return work > pathShare*r.edgeWork
}

// usesEdges is false under a restriction with groups, as the edge form has no rows for them.
func (r *Relaxation) usesEdges() bool {
	return r.onEdges && r.master.Exact() && !r.restrictsPaths() && len(r.restriction.Groups) == 0
}

// restrictsPaths tells whether the restriction bars paths that pricing would find, and edges allow.
func (r *Relaxation) restrictsPaths() bool {
	return len(r.restriction.Barred) > 0 || r.restriction.NoOvercover
}

// leaveEdges returns to paths, until they have taken much longer.
func (r *Relaxation) leaveEdges() {
	r.closeEdges()
	r.onEdges, r.edgeWork, r.phase = false, edgeGrowth*max(r.edgeWork, float64(r.Meter.Work-r.restrictedAt)/2), elastic
}

func (r *Relaxation) closeEdges() {
	if r.edges != nil {
		r.edges.master.Close()
		r.edges = nil
	}
}

func (r *Relaxation) newEdgeForm() *edgeForm {
	f, count := &edgeForm{master: r.Modules.NewExact()}, len(r.network.Rows)
	f.lp.Epoch, f.lp.FlowScale = r.lp.Epoch, r.lp.FlowScale
	edges := compact.Of(r.network, nil)
	f.lp.Rows, f.lp.RowScale = edges.Rows, slices.Concat(r.lp.RowScale[:count], slices.Repeat([]float64{1}, len(edges.Rows)-count))
	for _, c := range edges.Columns {
		f.lp.Variables = append(f.lp.Variables, &column.Variable{Column: &column.Column{Edges: []int64{c.Edge}, Cost: c.Cost, Rows: c.Rows, Weights: c.Weights}})
	}
	f.firstLower = len(f.lp.Rows)
	return f
}

func (f *edgeForm) addRow(row graph.Row) int32 {
	f.lp.Rows, f.lp.RowScale = append(f.lp.Rows, row), append(f.lp.RowScale, 1)
	return int32(len(f.lp.Rows) - 1)
}

// solveEdges stands in for the master, and leaves only the paths of its flow in the pool.
func (r *Relaxation) solveEdges(ctx context.Context) (master.Result, error) {
	if r.edges == nil || r.edges.lp.Epoch != r.lp.Epoch {
		r.closeEdges()
		r.edges = r.newEdgeForm()
	}
	r.shapeEdges()
	r.edges.lp.MostWork = edgeOverrun * r.edgeWork
	result, err := r.edges.master.Solve(ctx, &r.edges.lp, 1)
	if err == nil && result.Status == master.Optimal {
		r.readEdgeDuals()
		if !r.readEdgeFlows() {
			result.Status = master.Failed
		}
	}
	return result, err
}

// shapeEdges copies the present phase and restriction.
func (r *Relaxation) shapeEdges() {
	f, count := r.edges, len(r.network.Rows)
	f.lp.CostWeight, f.lp.CostScale = r.lp.CostWeight, r.lp.CostScale
	copy(f.lp.Rows, r.lp.Rows[:count])
	for i := f.firstLower; i < len(f.lp.Rows); i++ {
		f.lp.Rows[i] = graph.FreeRow()
	}
	for edge, v := range f.lp.Variables {
		own := r.boundsOf(int64(edge))
		v.Lower, v.Upper = 0, own.Upper
		if r.blocked(v) {
			v.Upper = 0
		}
		if own.Lower <= 0 {
			continue
		}
		if r.single(own.Edge) {
			v.Lower = min(own.Lower, v.Upper)
			continue
		}
		if v.Added == nil {
			v.Added = []graph.Entry{{Row: f.addRow(graph.FreeRow()), Weight: 1}}
		}
		f.lp.Rows[v.Added[0].Row] = graph.Row{Lower: own.Lower, Upper: math.Inf(1), Penalty: r.lp.Rows[r.edgeRow[own.Edge]].Penalty}
	}
	f.lp.Duals = slices.Grow(f.lp.Duals[:0], len(f.lp.Rows))[:len(f.lp.Rows)]
}

// blocked tells whether pricing leaves out the edge of a variable.
func (r *Relaxation) blocked(v *column.Variable) bool {
	return r.shut(v.Edges[0]) || slices.ContainsFunc(v.Rows, func(row int32) bool { return int(row) < len(r.closed) && r.closed[row] })
}

// readEdgeDuals gives the reduced cost of a full edge to the row of its capacity.
func (r *Relaxation) readEdgeDuals() {
	lp := &r.edges.lp
	var edges []int64
	var duals []float64
	for edge, v := range lp.Variables {
		dual := 0.0
		if !math.IsInf(v.Upper, 1) && !r.blocked(v) {
			dual = min(lp.ReducedCost(v), 0)
		}
		for _, entry := range v.Added {
			dual += lp.Duals[entry.Row]
		}
		if dual != 0 && !r.single(int64(edge)) {
			edges, duals = append(edges, int64(edge)), append(duals, dual)
		}
	}
	r.addRows(edges)
	clear(r.lp.Duals)
	copy(r.lp.Duals, lp.Duals[:len(r.network.Rows)])
	for k, edge := range edges {
		r.lp.Duals[r.edgeRow[edge]] = duals[k]
	}
}

// strayFlow is the scaled flow that a simplex solution may leave outside whole paths and cycles.
const strayFlow = 1e-7

// readEdgeFlows tells whether the flow could be split into paths and cycles.
func (r *Relaxation) readEdgeFlows() bool {
	var flows []column.EdgeValue
	for edge, v := range r.edges.lp.Variables {
		if v.Flow*r.lp.FlowScale > negligibleFlow {
			flows = append(flows, column.EdgeValue{Edge: int64(edge), Value: v.Flow})
		}
	}
	for _, v := range r.lp.Variables {
		v.Flow = 0
	}
	for _, path := range column.Paths(r.network, flows) {
		if r.isComplete(path.Column) {
			v, _ := r.admit(path.Column)
			v.Flow += path.Flow
		} else if path.Flow*r.lp.FlowScale > strayFlow {
			return false
		}
	}
	r.discard(func(v *column.Variable) bool { return v.Flow == 0 && v.Lower == 0 })
	r.addCycleLimits()
	return true
}

// isComplete tells whether a walk leads from the source to the sink, or back to its start.
func (r *Relaxation) isComplete(c *column.Column) bool {
	s, first := r.network.Locate(c.Edges[0])
	end := s.Head[c.Edges[len(c.Edges)-1]-s.FirstEdge]
	if c.IsCycle {
		return end == s.Tail(first)
	}
	return end == 0
}
