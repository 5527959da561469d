package price

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/rules"
)

// setter sets labels on one subgraph at a time. It reuses its arrays.
type setter struct {
	walker
	completion
	part    *ruledPart
	threads int
	// Paths matter only below ceiling.
	ceiling float64
	// best is the least reduced cost that the last pass found, and held its number of partial paths.
	best float64
	held int
	work int64

	stops []stop
	beams []beam
}

// stop holds a vertex's partial paths, and the best ways to end them at once.
type stop struct {
	partials []partial
	endings  []ending
}

// partial is a path from the source. The literature calls it a label.
type partial struct {
	// estimate adds a bound on the rest to cost.
	cost, estimate float64
	state          rules.State
	// It extends the partial path number parent at the tail of edge.
	edge, parent uint32
	// place is the state's step in each table.
	place [mostTables]uint16
}

// ending extends a partial path by an edge into a final vertex.
type ending struct {
	reduced      float64
	edge, parent uint32
}

func byReduced(a, b ending) int {
	if order := compare(a.reduced, b.reduced); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.edge, b.edge), cmp.Compare(a.parent, b.parent))
}

func (s *setter) prepare(ctx context.Context, network *graph.Network, part *ruledPart, request *Request, survey bool) error {
	s.load(network, sheet{subgraph: part.Subgraph, table: &network.Labels, tail: part.tail}, request)
	s.part, s.work, s.ceiling = part, 8*int64(len(part.Head)), max(request.Below, 0)
	if request.Below == math.Inf(-1) { // the caller may want the least cost, even if it is positive
		s.ceiling = math.Inf(1)
	}
	s.stops, s.beams = resize(s.stops[:cap(s.stops)], part.Vertices()), resize(s.beams[:cap(s.beams)], s.threads)
	return s.complete(ctx, survey)
}

// shrink gives back the memory of a wide pass.
func (s *setter) shrink() {
	if s.held > mostPartials/20 {
		s.stops, s.beams = nil, nil
	}
}

// pass extends partial paths from the source, and keeps `width` in each stratum at each vertex.
func (s *setter) pass(ctx context.Context, width int) (Response, error) {
	part := s.part
	for k := range s.beams {
		s.beams[k].reset(s, width)
	}
	for level := len(part.levels.First) - 2; level >= 0; level-- {
		vertices := part.levels.Of(level)
		err := parallel.For(ctx, s.threadsPerLevel(int64(len(part.Head))*int64(strata*width)), len(vertices), func(worker, k int) error {
			s.beams[worker].settle(uint32(vertices[k]))
			return nil
		})
		if err != nil {
			return Response{}, err
		}
	}
	dropped := math.Inf(1)
	for k := range s.beams {
		dropped, s.work = min(dropped, s.beams[k].dropped), s.work+s.beams[k].work
	}
	var endings []ending
	s.held = 0
	for _, vertex := range part.levels.Members {
		endings, s.held = append(endings, s.stops[vertex].endings...), s.held+len(s.stops[vertex].partials)
	}
	slices.SortFunc(endings, byReduced)
	if s.best = math.Inf(1); len(endings) > 0 {
		s.best = endings[0].reduced
	}
	least := min(s.best, s.ceiling, dropped)
	return Response{Columns: s.columns(endings), Least: least, Exact: dropped >= min(s.best, s.ceiling), Gain: gain(part.Supply, least)}, nil
}

// columns takes the best path, and then each that enters a wanted row which few better ones do.
func (s *setter) columns(endings []ending) (columns []Priced) {
	entered, labels := make([]uint8, len(s.request.Duals)), &s.network.Labels
	var walk []uint32
	var rows []int32
	for k, e := range endings {
		if e.reduced >= s.request.Below {
			break
		}
		walk, rows = s.trace(e, walk[:0]), rows[:0]
		for _, edge := range walk {
			own, _ := labels.Entries(s.part.Label(edge))
			rows = append(rows, own...)
		}
		s.work += 20 * int64(len(walk))
		if k > 0 && !slices.ContainsFunc(rows, func(row int32) bool { return s.request.Wanted[row] && entered[row] < sharers }) {
			continue
		}
		for _, row := range rows {
			entered[row] = min(entered[row]+1, sharers)
		}
		columns = append(columns, Priced{s.newColumn(walk).Column, e.reduced})
		s.work += traceWork * int64(len(walk))
	}
	return columns
}

func (s *setter) trace(e ending, walk []uint32) []uint32 {
	part := s.part
	for edge, parent := e.edge, e.parent; ; {
		if walk = append(walk, edge); s.tail[edge] == part.Source() {
			break
		}
		p := &s.stops[s.tail[edge]].partials[parent]
		edge, parent = p.edge, p.parent
	}
	slices.Reverse(walk)
	for v := part.Head[e.edge]; v != 0; v = part.Head[walk[len(walk)-1]] {
		edge := part.First[v]
		for s.prices[edge]+s.rest[part.Head[edge]] != s.rest[v] {
			edge++
		}
		walk = append(walk, edge)
	}
	return walk
}
