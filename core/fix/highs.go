package fix

import (
	"context"
	"math"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/compact"
	"scfsolver/core/internal/highs"
)

// lpTolerance is that to which HiGHS solves a whole relaxation.
const lpTolerance = 1e-9

// padded adds an idle column. HiGHS judges no model without columns, and gives no bound for one without an integer.
func padded(m *compact.Scaled) *compact.Scaled {
	m.Columns = append(m.Columns, compact.Column{Edge: compact.NoEdge, Upper: 1, Integer: true})
	return m
}

// inHighs loads a problem into a new session, and calls work there.
func inHighs(ctx context.Context, problem *compact.Problem, work func(*highs.Model)) error {
	session, err := highs.Open()
	if err != nil {
		return err
	}
	defer session.Close()
	return session.Do(ctx, func(h *highs.Model) {
		problem.Load(h)
		work(h)
	})
}

// CompactRelaxation solves the whole relaxation in HiGHS. It returns no duals unless there is an
// optimum. They are only a proposal until pricing has proved their bound.
func CompactRelaxation(ctx context.Context, s *Search) ([]column.EdgeValue, *column.Certificate, error) {
	m := padded(compact.Linear(s.Network, s.Profile))
	var values, reduced, duals []float64
	err := inHighs(ctx, m.Problem, func(h *highs.Model) {
		h.SetOption("primal_feasibility_tolerance", lpTolerance)
		h.SetOption("dual_feasibility_tolerance", lpTolerance)
		if h.Run() == highs.Optimal {
			values, reduced, duals = h.Solution()
		}
	})
	if err != nil || values == nil {
		return nil, nil, err
	}
	certificate := &column.Certificate{}
	for r, row := range s.Profile.Rows {
		certificate.Rows = append(certificate.Rows, duals[r]*row.Scale/m.CostScale)
	}
	for j, c := range m.Columns[:s.Network.Edges()] {
		if subgraph, _ := s.Network.Locate(c.Edge); subgraph.Shape != graph.Parallel &&
			(reduced[j] > 0 && c.Lower > 0 || reduced[j] < 0 && !math.IsInf(c.Upper, 1)) {
			certificate.Edges = append(certificate.Edges, column.EdgeValue{Edge: c.Edge, Value: reduced[j] / m.CostScale})
		}
	}
	flows := m.Flows(values)
	for i := range flows {
		flows[i].Value /= s.Profile.FlowScale
	}
	return flows, certificate, nil
}
