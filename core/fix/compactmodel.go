package fix

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/cuts"
	"scfsolver/core/internal/highs"
)

// compactModel is a network as one MIP, with a variable per edge, scaled by powers of two.
// Its rows are the network's, and then the balances of the inner vertices.
type compactModel struct {
	rows, columns highs.Vectors
	// edges has the edge of each of the first columns. The others are violations of soft rows.
	edges   []int64
	integer []int32
	// flowScale is 1 for a MIP, whose flows must stay whole.
	flowScale, costScale float64
	// offset is the constant that the model's objective lacks.
	offset  float64
	purpose purpose
	// rowScale has the factor of each of the network's rows.
	rowScale []float64
}

// purpose is what a compact model is for.
type purpose int

const (
	forLP purpose = iota
	forMIP
	forCuts
)

func newCompactModel(s *Search, banned column.EdgeSet, purpose purpose) *compactModel {
	m, network := &compactModel{flowScale: 1, costScale: s.Profile.CostScale, purpose: purpose}, s.Network
	if purpose == forLP {
		m.flowScale = s.Profile.FlowScale
	} else if purpose == forMIP && s.Profile.WellScaled && s.Profile.Grain > 0 {
		m.costScale = 1 / s.Profile.Grain // HiGHS prunes better with whole costs
	}
	scaled := make([]graph.ScaledRow, len(network.Rows))
	for r, row := range network.Rows {
		if m.rowScale = append(m.rowScale, s.Profile.Rows[r].Scale); purpose != forLP && s.Profile.WellScaledRows {
			m.rowScale[r] = 1 // cuts gain from whole weights
			row.Lower, row.Upper = s.reachable(r)
		}
		scaled[r] = row.Scaled(m.rowScale[r] * m.flowScale)
		m.rows.Begin(0, scaled[r].Lower, scaled[r].Upper)
	}
	for _, subgraph := range network.Subgraphs {
		m.addSubgraph(s, subgraph, banned)
	}
	for r, row := range network.Rows {
		for side, bound := range [2]float64{row.Lower, row.Upper} {
			if !row.Hard() && !math.IsInf(bound, 0) {
				cost, least := row.Penalty*m.costScale/m.rowScale[r], scaled[r].LeastViolation[side]
				m.offset -= cost * least
				m.columns.Begin(cost, least, math.Inf(1))
				m.columns.Put(int32(r), float64(1-2*side))
				m.integer = append(m.integer, 0)
			}
		}
	}
	// HiGHS judges no model without columns, and gives no bound for one without an integer.
	m.columns.Begin(0, 0, 1)
	m.integer = append(m.integer, 1)
	return m
}

// largestUsefulBound is the largest supply that is stated as a bound on its edges. Without any, HiGHS's
// propagation can creep on for many seconds.
const largestUsefulBound = 1e6

func (m *compactModel) addSubgraph(s *Search, subgraph *graph.Subgraph, banned column.EdgeSet) {
	balanceRow := slices.Repeat([]int32{-1}, subgraph.Vertices())
	balance := func(vertex uint32, sign float64) {
		if vertex == 0 || vertex == subgraph.Source() {
			return
		}
		if balanceRow[vertex] < 0 {
			balanceRow[vertex] = int32(len(m.rows.Lower))
			m.rows.Begin(0, 0, 0)
		}
		m.columns.Put(balanceRow[vertex], sign)
	}
	for tail := range uint32(subgraph.Vertices()) {
		for local := subgraph.First[tail]; local < subgraph.First[tail+1]; local++ {
			edge, tariff := subgraph.FirstEdge+int64(local), subgraph.Tariff(local)
			if banned.Has(edge) {
				continue
			}
			lower, upper := s.Network.Bounds(edge)
			if m.purpose != forLP && subgraph.Shape == graph.Acyclic && subgraph.Supply <= largestUsefulBound {
				upper = min(upper, max(math.Ceil(subgraph.Supply), math.Ceil(lower)))
			}
			if s.Network.Integer(edge) && m.purpose != forLP && math.Ceil(lower) <= upper { // HiGHS can mishandle fractional ones
				lower, upper = math.Ceil(lower), math.Floor(upper)
			}
			m.columns.Begin(s.Network.Tariffs.Cost[tariff]*m.costScale, lower*m.flowScale, upper*m.flowScale)
			rows, weights := s.Network.Tariffs.Entries(tariff)
			for k, row := range rows {
				if !s.Network.Rows[row].Free() {
					m.columns.Put(row, weights[k]*m.rowScale[row])
				}
			}
			balance(tail, 1)
			balance(subgraph.Head[local], -1)
			m.edges, m.integer = append(m.edges, edge), append(m.integer, 0)
			if s.Network.Integer(edge) {
				m.integer[len(m.integer)-1] = 1
			}
		}
	}
}

// noEdge is the ID of a listed column that stands for none.
const noEdge = -1

// listed returns the model as branch-and-cut takes it, with edges as IDs.
func (m *compactModel) listed() *cuts.Problem {
	p, c := &cuts.Problem{}, &m.columns
	for r, lower := range m.rows.Lower {
		p.Rows = append(p.Rows, graph.HardRow(lower, m.rows.Upper[r]))
	}
	for j := range len(c.Start) - 1 { // the last is only for HiGHS
		id, from, to := int64(noEdge), c.Start[j], c.Start[j+1]
		if j < len(m.edges) {
			id = m.edges[j]
		}
		own := cuts.Column{ID: id, Cost: c.Cost[j], Lower: c.Lower[j], Upper: c.Upper[j], Rows: c.Index[from:to], Weights: c.Value[from:to]}
		if m.integer[j] == 1 {
			own.Integer, own.Lower, own.Upper = true, math.Ceil(own.Lower), math.Floor(own.Upper)
		}
		p.Columns = append(p.Columns, own)
	}
	return p
}

// unboundedIntegers returns the integer columns that have no upper bound, and their lower bounds.
func (m *compactModel) unboundedIntegers() (columns []int32, lower []float64) {
	for j, upper := range m.columns.Upper {
		if m.integer[j] == 1 && math.IsInf(upper, 1) {
			columns, lower = append(columns, int32(j)), append(lower, m.columns.Lower[j])
		}
	}
	return columns, lower
}

// largestBound is the size of the largest finite bound of any row or column.
func (m *compactModel) largestBound() (largest float64) {
	for _, bound := range slices.Concat(m.rows.Lower, m.rows.Upper, m.columns.Lower, m.columns.Upper) {
		if !math.IsInf(bound, 0) {
			largest = max(largest, math.Abs(bound))
		}
	}
	return largest
}

// HiGHS keeps weights down to faintestWeight, and solves LPs to lpTolerance. A scaled flow below faintestFlow is none.
const faintestWeight, lpTolerance, faintestFlow = 1e-12, 1e-9, 1e-13

// run loads the model into a new session, and calls work there.
func (m *compactModel) run(ctx context.Context, work func(*highs.Model)) error {
	session, err := highs.Open()
	if err != nil {
		return err
	}
	defer session.Close()
	return session.Do(ctx, func(model *highs.Model) {
		model.SetOption("small_matrix_value", faintestWeight)
		model.AddRows(&m.rows)
		model.AddColumns(&m.columns)
		work(model)
	})
}

func (m *compactModel) flows(values []float64) (flows []column.EdgeValue) {
	for j, edge := range m.edges {
		if values[j] > faintestFlow {
			flows = append(flows, column.EdgeValue{Edge: edge, Value: values[j] / m.flowScale})
		}
	}
	return flows
}

// CompactRelaxation solves the whole relaxation in HiGHS. It returns no duals unless there is an
// optimum. They are only a proposal until pricing has proved their bound.
func CompactRelaxation(ctx context.Context, s *Search) ([]column.EdgeValue, *column.Certificate, error) {
	m := newCompactModel(s, nil, forLP)
	var values, reduced, duals []float64
	err := m.run(ctx, func(model *highs.Model) {
		model.SetOption("primal_feasibility_tolerance", lpTolerance)
		model.SetOption("dual_feasibility_tolerance", lpTolerance)
		if model.Run() == highs.Optimal {
			values, reduced, duals = model.Solution()
		}
	})
	if err != nil || values == nil {
		return nil, nil, err
	}
	certificate := &column.Certificate{}
	for r, row := range s.Profile.Rows {
		certificate.Rows = append(certificate.Rows, duals[r]*row.Scale/s.Profile.CostScale)
	}
	for j, edge := range m.edges {
		lower, upper := s.Network.Bounds(edge)
		if subgraph, _ := s.Network.Locate(edge); subgraph.Shape != graph.Parallel &&
			(reduced[j] > 0 && lower > 0 || reduced[j] < 0 && !math.IsInf(upper, 1)) {
			certificate.Edges = append(certificate.Edges, column.EdgeValue{Edge: edge, Value: reduced[j] / s.Profile.CostScale})
		}
	}
	return m.flows(values), certificate, nil
}
