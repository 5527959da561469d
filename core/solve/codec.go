package solve

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"scfsolver/core/check"
	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/presolve"
)

// instanceCodec is the Codec of an instance. A solution is stored as its walks if there are
// rules, and otherwise as a route for each edge that carries flow.
type instanceCodec struct {
	in      *graph.Instance
	former  *Former
	relaxed bool
	// These are set once the instance is presolved.
	reduced    *presolve.Reduced
	translator func() *column.Translator
}

func (s *instanceCodec) use(reduced *presolve.Reduced) {
	s.reduced = reduced
	s.translator = sync.OnceValue(func() *column.Translator { // its index is as large as the graph
		return &column.Translator{Numbering: reduced.Numbering(), Network: reduced.Network}
	})
}

func (s *instanceCodec) Fingerprint() (checkpoint.Fingerprint, error) {
	if err := s.in.Validate(); err != nil {
		return checkpoint.Fingerprint{}, err
	}
	return checkpoint.OfInstance(s.in), nil
}

func (s *instanceCodec) Verify(solution *checkpoint.Solution) (float64, error) {
	for _, route := range solution.Routes {
		if len(route.Edges) == 0 || slices.Min(route.Edges) < 0 || slices.Max(route.Edges) >= int64(len(s.in.Tail)) {
			return 0, fmt.Errorf("its solution has edges beyond the %d that exist", len(s.in.Tail))
		}
	}
	if s.in.Rules != nil {
		report := check.Paths(s.in, s.walks(solution), s.relaxed)
		return report.Objective, report.Err()
	}
	report := check.Flow(s.in, s.flow(solution), s.relaxed)
	return s.in.Sense() * report.Objective, report.Err()
}

func (s *instanceCodec) flow(solution *checkpoint.Solution) []float64 {
	flow := make([]float64, len(s.in.Tail))
	for _, route := range solution.Routes {
		for _, edge := range route.Edges {
			flow[edge] += route.Flow
		}
	}
	return flow
}

func (s *instanceCodec) walks(solution *checkpoint.Solution) (walks []graph.Walk) {
	for _, route := range solution.Routes {
		walks = append(walks, graph.Walk{Edges: route.Edges, Flow: route.Flow, Surcharge: check.Surcharge(s.in, route.Edges)})
	}
	return walks
}

func (s *instanceCodec) StoreSolution(paths []column.Path) *checkpoint.Solution {
	solution := &checkpoint.Solution{}
	if s.in.Rules != nil {
		for _, walk := range s.reduced.Walks(paths, s.relaxed) {
			solution.Routes = append(solution.Routes, column.Route{Edges: walk.Edges, Flow: walk.Flow})
		}
		return solution
	}
	for edge, flow := range s.reduced.Flow(paths, s.relaxed) {
		if flow != 0 {
			solution.Routes = append(solution.Routes, column.Route{Edges: []int64{int64(edge)}, Flow: flow})
		}
	}
	return solution
}

func (s *instanceCodec) RestoreSolution(_ context.Context, solution *checkpoint.Solution) []column.Path {
	if s.in.Rules == nil {
		return s.reduced.Paths(s.flow(solution))
	}
	paths, _ := s.translator().Paths(solution.Routes)
	return paths
}

func (s *instanceCodec) StoreColumn(c *column.Column) column.Route {
	return column.Route{Edges: s.reduced.Edges(c)}
}

func (s *instanceCodec) RestoreColumns(ctx context.Context, routes []column.Route) (paths []column.Path, err error) {
	for _, route := range routes {
		if err = ctx.Err(); err != nil {
			return nil, err
		}
		if s.translator().Check([]column.Route{{Edges: route.Edges}}) != nil {
			continue
		}
		if restored, _ := s.translator().Column(route); restored != nil {
			paths = append(paths, column.Path{Column: restored, Flow: route.Flow})
		}
	}
	return paths, nil
}

func (s *instanceCodec) StoreDuals(duals *column.Certificate) checkpoint.Duals {
	c := s.reduced.Certificate(duals)
	return checkpoint.Duals{Sets: checkpoint.Sparse(c.Sets), Vertices: checkpoint.Sparse(c.Vertices), Edges: checkpoint.Sparse(c.Edges)}
}

func (s *instanceCodec) RestoreDuals(duals checkpoint.Duals) *column.Certificate {
	return s.reduced.Duals(&check.Certificate{
		Sets:     checkpoint.Dense(duals.Sets, s.in.Sets.Count()),
		Vertices: checkpoint.Dense(duals.Vertices, len(s.in.Balance)),
		Edges:    checkpoint.Dense(duals.Edges, len(s.in.Tail)),
	})
}
