package bcp

import (
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/highs"
)

// master is a linear problem whose routes and rows come and go. Hard rows are elastic, at a penalty.
type master struct {
	*Engine
	session *highs.Session
	// edits have yet to reach the model.
	edits     []func(*highs.Model)
	added     []*row
	variables []variable
	known     map[buckets.Signature]bool
	entries   int
	penalty   float64
	// primal tells that only columns have changed since the last solve.
	primal bool
	work   int64

	// The last solution. Duals have legal signs, and those of the model's rows come first.
	objective float64
	duals     []float64

	sums []float64
}

// variable is a route, or else the violation of a row.
type variable struct {
	*route
	row           int32
	entries       int
	flow, reduced float64
}

// errUnsolved says that the simplex method found no optimum.
var errUnsolved = errors.New("the master was not solved")

func (m *master) row(k int) graph.Row {
	if k < len(m.Rows) {
		return m.Rows[k]
	}
	return m.added[k-len(m.Rows)].Row
}

// scale is the factor on a row in the solver's model. A violation is counted in those units.
func (m *master) scale(k int) float64 {
	if k < len(m.RowScale) {
		return m.RowScale[k]
	}
	return 1
}

func (m *master) edit(change func(*highs.Model)) { m.edits = append(m.edits, change) }

// layout is a master's content, from which it or another can go on.
type layout struct {
	added     []*row
	variables []variable
	penalty   float64
	basis     *highs.Basis
}

// save follows a solve.
func (m *master) save(ctx context.Context) (layout, error) {
	var basis *highs.Basis
	if err := m.session.Do(ctx, func(model *highs.Model) { basis = model.Basis() }); err != nil {
		return layout{}, err
	}
	return layout{slices.Clone(m.added), slices.Clone(m.variables), m.penalty, basis}, nil
}

// load replaces all content. A layout without a basis has only routes for variables.
func (m *master) load(l layout) {
	rows, columns := indices(len(m.duals)), indices(len(m.variables))
	m.added, m.variables, m.known, m.entries, m.penalty = slices.Clone(l.added), nil, map[buckets.Signature]bool{}, 0, l.penalty
	m.duals, m.primal = make([]float64, len(m.Rows)+len(l.added)), false
	var empty highs.Vectors
	for k := range m.duals {
		empty.Begin(0, m.scale(k)*m.row(k).Lower, m.scale(k)*m.row(k).Upper)
	}
	m.edit(func(model *highs.Model) {
		model.DeleteColumns(columns)
		model.DeleteRows(rows)
		model.Forget()
		model.AddRows(&empty)
	})
	if l.basis == nil {
		m.addViolations(0)
	}
	if m.addVariables(l.variables); l.basis != nil {
		m.edit(func(model *highs.Model) { model.SetBasis(l.basis) })
	}
}

func indices(count int) []int32 {
	list := make([]int32, count)
	for k := range list {
		list[k] = int32(k)
	}
	return list
}

// The row of a violation is k for too little in row k, and ^k for too much.
func (v *variable) violated() (row int, weight float64) {
	if v.row < 0 {
		return int(^v.row), -1
	}
	return int(v.row), 1
}

func (m *master) addViolations(firstRow int) {
	var violations []variable
	for k := firstRow; k < len(m.duals); k++ {
		own := m.row(k)
		if own.Lower > 0 || !own.Hard() && !math.IsInf(own.Lower, -1) {
			violations = append(violations, variable{row: int32(k)})
		}
		if own.Upper < 0 || !own.Hard() && !math.IsInf(own.Upper, 1) {
			violations = append(violations, variable{row: ^int32(k)})
		}
	}
	m.addVariables(violations)
}

func (m *master) costOf(v *variable) float64 {
	if v.route != nil {
		return v.cost
	}
	if k, _ := v.violated(); !m.row(k).Hard() {
		return m.row(k).Penalty / m.scale(k)
	}
	return m.penalty
}

// addRoutes returns how many of them are new.
func (m *master) addRoutes(routes []*route) int {
	var fresh []variable
	for _, r := range routes {
		if signature := r.signature(); !m.known[signature] {
			m.known[signature], fresh = true, append(fresh, variable{route: r})
		}
	}
	m.addVariables(fresh)
	return len(fresh)
}

func (m *master) addVariables(variables []variable) {
	var columns highs.Vectors
	for _, v := range variables {
		before := len(columns.Index)
		if columns.Begin(m.costOf(&v)*m.CostScale, 0, math.Inf(1)); v.route != nil {
			m.known[v.signature()] = true
			m.eachWeight(v.route, func(k int32, weight float64) { columns.Put(k, m.scale(int(k))*weight) })
		} else {
			k, weight := v.violated()
			columns.Put(int32(k), weight)
		}
		v.entries = len(columns.Index) - before
		m.variables, m.entries = append(m.variables, v), m.entries+v.entries
	}
	m.edit(func(model *highs.Model) { model.AddColumns(&columns) })
}

// eachWeight visits the rows in which a route has one.
func (m *master) eachWeight(r *route, visit func(row int32, weight float64)) {
	f := m.Families[r.family]
	if m.sums == nil {
		m.sums = make([]float64, len(m.Rows))
	}
	for _, edge := range r.edges {
		rows, weights := f.Weights.Entries(edge)
		for k, row := range rows {
			m.sums[row] += weights[k]
		}
	}
	for _, edge := range r.edges {
		rows, _ := f.Weights.Entries(edge)
		for _, row := range rows {
			if m.sums[row] != 0 {
				visit(row, m.sums[row])
				m.sums[row] = 0
			}
		}
	}
	for k, own := range m.added {
		if weight := own.weight(f, r.edges); weight != 0 {
			visit(int32(len(m.Rows)+k), weight)
		}
	}
	m.work += int64(len(r.edges) * (10 + 2*len(m.added)))
}

func (m *master) addRows(rows []*row) {
	var vectors highs.Vectors
	for _, own := range rows {
		vectors.Begin(0, own.Lower, own.Upper)
		for j := range m.variables {
			if v := &m.variables[j]; v.route != nil {
				if weight := own.weight(m.Families[v.family], v.edges); weight != 0 {
					vectors.Put(int32(j), weight)
					v.entries++
				}
				m.work += int64(2 * len(v.edges))
			}
		}
	}
	first := len(m.duals)
	m.added, m.duals, m.entries, m.primal = append(m.added, rows...), append(m.duals, make([]float64, len(rows))...), m.entries+len(vectors.Index), false
	m.edit(func(model *highs.Model) { model.AddRows(&vectors) })
	m.addViolations(first)
}

func (m *master) dropVariables(drop func(j int, v *variable) bool) {
	var dropped []int32
	kept := m.variables[:0]
	for j, v := range m.variables {
		if !drop(j, &v) {
			kept = append(kept, v)
			continue
		}
		if dropped, m.entries = append(dropped, int32(j)), m.entries-v.entries; v.route != nil {
			delete(m.known, v.signature())
		}
	}
	m.variables = kept
	m.edit(func(model *highs.Model) { model.DeleteColumns(dropped) })
}

// dropRows takes the added rows by their places among all rows.
func (m *master) dropRows(drop func(k int, own *row) bool) {
	var dropped []int32
	renumbered, kept := indices(len(m.duals)), 0
	for at, own := range m.added {
		if k := len(m.Rows) + at; drop(k, own) {
			dropped, renumbered[k] = append(dropped, int32(k)), -1
		} else {
			renumbered[k] = int32(len(m.Rows) + kept)
			m.added[kept], m.duals[renumbered[k]] = own, m.duals[k]
			kept++
		}
	}
	m.added, m.duals = m.added[:kept], m.duals[:len(m.Rows)+kept]
	m.dropVariables(func(_ int, v *variable) bool {
		k, weight := v.violated()
		if v.route != nil || renumbered[k] < 0 {
			return v.route == nil
		}
		if v.row = renumbered[k]; weight < 0 {
			v.row = ^v.row
		}
		return false
	})
	m.edit(func(model *highs.Model) { model.DeleteRows(dropped) })
}

// setPenalty changes the cost of violating hard rows.
func (m *master) setPenalty(penalty float64) {
	var index []int32
	var costs []float64
	m.penalty = penalty
	for j := range m.variables {
		if v := &m.variables[j]; v.route == nil {
			index, costs = append(index, int32(j)), append(costs, m.costOf(v)*m.CostScale)
		}
	}
	m.edit(func(model *highs.Model) {
		model.ChangeColumns(index, costs, make([]float64, len(index)), slices.Repeat([]float64{math.Inf(1)}, len(index)))
	})
}

// violation is that of the hard rows, in the last solution.
func (m *master) violation() (sum float64) {
	for j := range m.variables {
		if v := &m.variables[j]; v.route == nil {
			if k, _ := v.violated(); m.row(k).Hard() {
				sum += v.flow
			}
		}
	}
	return sum
}

const (
	// A solve that fails is repeated from the start, with lastTolerance.
	lpTolerance, lastTolerance = 1e-9, 1e-7
	// HiGHS's numbers for the two simplex methods.
	dualSimplex, primalSimplex = 1, 4
)

func setTolerance(model *highs.Model, tolerance float64) {
	model.SetOption("primal_feasibility_tolerance", tolerance)
	model.SetOption("dual_feasibility_tolerance", tolerance)
}

func (m *master) open() (err error) {
	if m.session, err = highs.Open(); err == nil {
		m.edits = slices.Insert(m.edits, 0, func(model *highs.Model) {
			model.SetOption("solver", "simplex")
			model.SetOption("presolve", "off")
			setTolerance(model, lpTolerance)
			model.SetOption("small_matrix_value", 1e-12)
			model.SetOption("large_matrix_value", 1e20)
		})
	}
	return err
}

// solve returns errUnsolved after too many iterations. The objective is then an estimate.
func (m *master) solve(ctx context.Context, mostIterations int) error {
	if m.session == nil {
		if err := m.open(); err != nil {
			return err
		}
	}
	var answer struct {
		status                 highs.Status
		iterations             int
		objective              float64
		values, reduced, duals []float64
	}
	edits, method, empty := m.edits, dualSimplex, len(m.variables) == 0
	if m.primal {
		method = primalSimplex
	}
	m.edits, m.primal = nil, true
	err := m.session.Do(ctx, func(model *highs.Model) {
		for _, change := range edits {
			change(model)
		}
		if empty {
			answer.status = highs.Optimal
			return
		}
		model.SetOption("simplex_strategy", method)
		model.SetOption("simplex_iteration_limit", min(mostIterations, math.MaxInt32))
		answer.status = model.Run()
		if answer.iterations = model.Count("simplex_iteration_count"); answer.status != highs.Optimal && answer.status != highs.IterationLimit && ctx.Err() == nil {
			model.Forget()
			model.SetOption("simplex_strategy", dualSimplex)
			setTolerance(model, lastTolerance)
			answer.status = model.Run()
			setTolerance(model, lpTolerance)
		}
		if answer.objective = model.Objective(); answer.status == highs.Optimal {
			answer.values, answer.reduced, answer.duals = model.Solution()
		}
	})
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	m.work += int64(answer.iterations)*int64(m.entries/4+40*len(m.duals)+3*len(m.variables)) + int64(20*m.entries) + 50_000
	if m.objective = answer.objective / m.CostScale; answer.status != highs.Optimal {
		return errUnsolved
	}
	for j := range answer.values {
		m.variables[j].flow, m.variables[j].reduced = answer.values[j], answer.reduced[j]/m.CostScale
	}
	clear(m.duals)
	for k, dual := range answer.duals {
		own := m.row(k)
		if dual > lpTolerance && !math.IsInf(own.Lower, -1) || dual < -lpTolerance && !math.IsInf(own.Upper, 1) {
			m.duals[k] = min(max(dual*m.scale(k)/m.CostScale, -own.Penalty), own.Penalty)
		}
	}
	return nil
}

// worth is the value of some duals of legal signs.
func (m *master) worth(duals []float64) (sum float64) {
	for k, dual := range duals {
		if dual > 0 {
			sum += dual * m.row(k).Lower
		} else if dual < 0 {
			sum += dual * m.row(k).Upper
		}
	}
	return sum
}

// used returns the routes that have flow.
func (m *master) used() (used []variable) {
	for _, v := range m.variables {
		if v.route != nil && v.flow > flowNoise {
			used = append(used, v)
		}
	}
	return used
}

// flowNoise is a flow that counts as none.
const flowNoise = 1e-9

func (m *master) close() {
	if m.session != nil {
		m.session.Close()
	}
}
