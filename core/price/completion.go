package price

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"scfsolver/core/internal/kernel"
	"scfsolver/core/internal/parallel"
)

// completion bounds what the rest of a path can cost. A table has, for each vertex and each value
// of one resource, the shortest way to the sink that keeps this resource's limit.
type completion struct {
	// rest ignores every rule but each move's least cost. It is exact at final vertices, and
	// infinite at those that no path can enter or leave.
	rest   []float64
	tables []table
	// margin covers the tables' rounding errors.
	margin float64
	// mass is scratch space for the margin.
	mass []float64
}

type table struct {
	*axis
	cells []float32
}

const (
	// mostTables is how many tables a pass consults.
	mostTables = 4
	// A table is kept if it gains at least this share of what the best one gains over having none.
	usefulGain = 0.75
	// cellsPerWork is how many cells the kernel lowers in a unit of work, after edgeWork for each edge.
	cellsPerWork = 8
	edgeWork     = 15
)

func (t *table) row(vertex uint32) []float32 { return t.cells[int(vertex)*t.size:][:t.size] }

// complete fills the tables. A survey first tries every axis, to choose among them.
func (s *setter) complete(ctx context.Context, survey bool) error {
	s.completeWithoutRules()
	part := s.part
	if len(part.axes) <= 1 {
		part.chosen = part.axes
	} else if survey {
		if err := s.survey(ctx); err != nil {
			return err
		}
	}
	s.tables = resize(s.tables[:cap(s.tables)], len(part.chosen))
	for k, a := range part.chosen {
		if err := s.fill(ctx, &s.tables[k], a); err != nil {
			return err
		}
	}
	return nil
}

func (s *setter) completeWithoutRules() {
	part := s.part
	s.rest, s.mass = resize(s.rest, part.Vertices()), resize(s.mass, part.Vertices())
	s.rest[0], s.mass[0] = 0, part.Rules.LargestCost
	open := func(edge int32) bool { return s.prices[edge] < math.MaxFloat64 }
	for v := 1; v < len(s.rest); v++ {
		rest, mass := math.Inf(1), 0.0
		entered := uint32(v) == part.Source() || slices.ContainsFunc(part.in.Of(v), open)
		for edge := part.First[v]; entered && edge < part.First[v+1]; edge++ {
			if price, head := s.leastPrice(edge), part.Head[edge]; price+s.rest[head] < math.MaxFloat64 {
				rest, mass = min(rest, price+s.rest[head]), max(mass, math.Abs(price)+math.Abs(s.prices[edge])+s.mass[head])
			}
		}
		s.rest[v], s.mass[v] = rest, mass
	}
	// Each level rounds a price and a sum, each by at most 2^-24 of the largest mass.
	s.margin = slices.Max(s.mass) * float64(len(part.levels.First)) * 0x1p-22
	s.work += 12 * int64(len(part.Head))
}

func (s *setter) leastPrice(edge uint32) float64 {
	if s.part.surcharge == nil {
		return s.prices[edge]
	}
	return s.prices[edge] + s.request.weigh(s.part.surcharge[edge])
}

func (s *setter) survey(ctx context.Context) error {
	part, gains := s.part, map[*axis]float64{}
	s.tables = resize(s.tables[:cap(s.tables)], 1)
	for _, a := range part.axes {
		if err := s.fill(ctx, &s.tables[0], a); err != nil {
			return err
		}
		gains[a] = min(float64(s.tables[0].row(part.Source())[0]), math.MaxFloat32) - min(s.rest[part.Source()], math.MaxFloat32)
	}
	ranked := slices.Clone(part.axes)
	slices.SortStableFunc(ranked, func(a, b *axis) int { return cmp.Compare(gains[b], gains[a]) })
	best := gains[ranked[0]]
	part.chosen = slices.DeleteFunc(ranked[:min(len(ranked), mostTables)], func(a *axis) bool { return gains[a] < min(usefulGain*best, best) })
	return nil
}

func (s *setter) fill(ctx context.Context, t *table, a *axis) error {
	part := s.part
	t.axis, t.cells = a, resize(t.cells, part.Vertices()*a.size)
	threads := s.threadsPerLevel(int64(len(part.Head)) * int64(a.size/cellsPerWork+edgeWork))
	var work atomic.Int64
	for level := range len(part.levels.First) - 1 {
		vertices := part.levels.Of(level)
		err := parallel.For(ctx, threads, len(vertices), func(_, k int) error {
			if vertex := uint32(vertices[k]); s.rest[vertex] < math.MaxFloat64 || vertex == part.Source() {
				work.Add(int64(s.fillRow(t, vertex)))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	s.work += work.Load()
	return nil
}

// threadsPerLevel takes the work of all levels.
func (s *setter) threadsPerLevel(work int64) int {
	return threadsFor(s.threads, work/int64(4*len(s.part.levels.First)))
}

// fillRow returns its work. Only the vertices that lie on a path have a row.
func (s *setter) fillRow(t *table, vertex uint32) (work int) {
	part, row := s.part, t.row(vertex)
	cells := copy(row, endlessCells)
	for edge := part.First[vertex]; edge < part.First[vertex+1]; edge++ {
		head, price, j := part.Head[edge], s.leastPrice(edge), t.jumps[edge]
		var ahead []float32
		switch {
		case price+s.rest[head] > math.MaxFloat64:
			continue
		case part.final[head] && t.ending[edge] != nil:
			if ahead, price = t.ending[edge], s.prices[edge]+s.rest[head]; s.request.CostWeight == 0 {
				ahead = zeroCells[:sort.Search(len(ahead), func(step int) bool { return ahead[step] > math.MaxFloat32 })]
			}
		case part.final[head]:
			ahead, price = zeroCells[j.offset&j.kept:t.size], price+s.rest[head]
		case j.kept == 0:
			ahead, price = zeroCells[:t.size], price+float64(t.row(head)[j.offset])
		default:
			ahead = t.row(head)[j.offset:]
		}
		// Rows never fall, so a few comparisons show where an edge cannot help.
		add, from := float32(price), 0
		for stride := max(len(ahead)/8, 64); from < len(ahead) && add+ahead[from] >= row[min(from+stride, len(ahead))-1]; {
			from += stride
		}
		if work += edgeWork; from < len(ahead) {
			kernel.Best.Lower(row[from:], ahead[from:], add)
			cells += len(ahead) - from
		}
	}
	return work + cells/cellsPerWork
}

var (
	zeroCells    = make([]float32, longestAxis)
	endlessCells = slices.Repeat([]float32{float32(math.Inf(1))}, longestAxis)
)
