package fix

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/threshold"
)

// chart divides the tasks into regions of equal size that little of the root's flow leaves. On a
// railway those follow geography and the time of day, but it needs to know of neither.
type chart struct {
	// region has an entry for each row, below count.
	region []int32
	count  int
	// crossing is the share of the root's flow that serves several regions.
	crossing float64
}

// isTask tells a row that asks for some paths from one that only limits or counts them.
func isTask(row graph.Row) bool { return row.Lower > 0 && !row.CountsPaths && !row.Averages }

// tie is the tasks of one of the root's paths.
type tie struct {
	tasks []int32
	flow  float64
}

// Each halving draws some charts, and keeps the best.
const drawnCharts, keptCharts = 8, 4

var (
	// A region loses more than it gains by its size if more than mostCrossing of the flow leaves it, or
	// if it has fewer than regionPaths, as each has its own last paths to round up.
	mostCrossing = threshold.Of(0.15, 0.6)
	regionPaths  = threshold.Of(150.0, 4)
	// evenings has the steps before each cut. The first finds the shape, and the others straighten the border.
	evenings = []int{60, 20, 20, 10, 5}
)

// chartWork is that of a chart, for each task of each tie.
const chartWork = 300

// newAtlas returns some charts with as many regions as the root's flow allows, or none if that is one.
func newAtlas(ctx context.Context, s *Search, random *rand.Rand) (atlas []chart, work int64, err error) {
	var ties []tie
	var entries int64
	for _, path := range s.Root.Columns {
		if path.Flow < faint {
			continue
		}
		if tasks := slices.DeleteFunc(slices.Clone(path.Rows), func(r int32) bool { return !isTask(s.Network.Rows[r]) }); len(tasks) > 0 {
			ties, entries = append(ties, tie{tasks, path.Flow}), entries+int64(len(tasks))
		}
	}
	flow, charts := flowOf(s.Root.Columns), []chart{{region: make([]int32, len(s.Network.Rows)), count: 1}}
	for ties != nil && flow >= 2*regionPaths*float64(charts[0].count) {
		drawn, seed := make([]chart, drawnCharts), random.Uint64()
		err = parallel.For(ctx, s.Threads, len(drawn), func(_, i int) error {
			drawn[i] = charts[i%len(charts)].halved(ties, rand.New(rand.NewPCG(seed, uint64(i))))
			return nil
		})
		work += drawnCharts * chartWork * entries
		slices.SortStableFunc(drawn, func(a, b chart) int { return cmp.Compare(a.crossing, b.crossing) })
		if err != nil || drawn[0].crossing > mostCrossing {
			break
		}
		charts, atlas = drawn[:keptCharts], drawn[:keptCharts]
	}
	return atlas, work, err
}

// halved cuts every region in two. It gives the tasks random heights, lets those even out along the ties, and cuts at
// the middle height.
func (c chart) halved(ties []tie, random *rand.Rand) chart {
	heights, sizes := make([]float64, len(c.region)), make([]float64, len(c.region))
	for r := range heights {
		heights[r] = random.NormFloat64()
	}
	halfSizes := make([]float64, c.count)
	for _, t := range ties {
		size := t.flow / float64(len(t.tasks))
		for _, r := range t.tasks {
			sizes[r] += size
			halfSizes[c.region[r]] += size / 2
		}
	}
	inner, halves := c.inner(ties), chart{region: make([]int32, len(c.region)), count: 2 * c.count}
	for _, steps := range evenings {
		evenOut(heights, inner, steps)
		lacking := slices.Clone(halfSizes)
		for _, r := range risingOrder(heights) {
			side := int32(0)
			if lacking[c.region[r]] -= sizes[r]; lacking[c.region[r]] < 0 {
				side = 1
			}
			halves.region[r], heights[r] = 2*c.region[r]+side, float64(side)
		}
	}
	halves.crossing = 1 - tiedFlow(halves.inner(inner))/tiedFlow(ties)
	return halves
}

// evenOut moves each task, some times over, to the mean height of its ties.
func evenOut(heights []float64, ties []tie, steps int) {
	flows, sums := make([]float64, len(heights)), make([]float64, len(heights))
	for _, t := range ties {
		for _, r := range t.tasks {
			flows[r] += t.flow
		}
	}
	for range steps {
		clear(sums)
		for _, t := range ties {
			sum := 0.0
			for _, r := range t.tasks {
				sum += heights[r]
			}
			sum *= t.flow / float64(len(t.tasks))
			for _, r := range t.tasks {
				sums[r] += sum
			}
		}
		for r, flow := range flows {
			if flow > 0 {
				heights[r] = sums[r] / flow
			}
		}
	}
}

// inner returns the ties that lie within one region.
func (c chart) inner(ties []tie) []tie {
	return slices.DeleteFunc(slices.Clone(ties), func(t tie) bool {
		return slices.ContainsFunc(t.tasks, func(r int32) bool { return c.region[r] != c.region[t.tasks[0]] })
	})
}

func tiedFlow(ties []tie) (flow float64) {
	for _, t := range ties {
		flow += t.flow
	}
	return flow
}

// locate returns the region that has most of a path's tasks.
func (c chart) locate(rows []graph.Row, path *column.Column) int {
	tasks := make([]int, c.count)
	for _, r := range path.Rows {
		if isTask(rows[r]) {
			tasks[c.region[r]]++
		}
	}
	return slices.Index(tasks, slices.Max(tasks))
}
