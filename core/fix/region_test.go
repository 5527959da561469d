package fix

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/relax"
)

// islands has a root whose paths each serve five tasks of one island, but for a share that serve any. Row r lies on island r % count.
func islands(count int, strays float64, random *rand.Rand) *Search {
	const tasks = 4000
	s := &Search{Network: &graph.Network{Rows: slices.Repeat([]graph.Row{graph.HardRow(1, math.Inf(1))}, tasks)}, Root: &relax.Snapshot{}, Threads: 2}
	for i := range 4 * tasks {
		c, isStray := &column.Column{}, random.Float64() < strays
		for range 5 {
			island := i % count
			if isStray {
				island = random.IntN(count)
			}
			c.Rows = append(c.Rows, int32(random.IntN(tasks/count)*count+island))
		}
		s.Root.Columns = append(s.Root.Columns, column.Path{Column: c, Flow: 0.1})
	}
	return s
}

func TestAnAtlasHasAsManyRegionsAsTheFlowKeepsApart(t *testing.T) {
	for _, c := range []struct {
		islands, regions int
		strays           float64
	}{{1, 0, 0}, {2, 2, 0.05}, {4, 4, 0.05}, {4, 0, 0.6}} {
		random := rand.New(rand.NewPCG(1, 2))
		atlas, _, err := newAtlas(t.Context(), islands(c.islands, c.strays, random), random)
		if err != nil || (atlas == nil) != (c.regions == 0) {
			t.Fatalf("%+v: %d charts, %v", c, len(atlas), err)
		}
		if atlas != nil && (atlas[0].count != c.regions || atlas[0].crossing > 2*c.strays) {
			t.Errorf("%+v: %d regions, which %g of the flow leaves", c, atlas[0].count, atlas[0].crossing)
		}
	}
}

func TestRegionsShareOutEveryTaskExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 50 {
		rows, c := []graph.Row{graph.HardRow(math.Inf(-1), 100)}, chart{region: []int32{0}, count: 3}
		for range 20 {
			rows, c.region = append(rows, graph.HardRow(float64(1+random.IntN(2)), math.Inf(1))), append(c.region, random.Int32N(3))
		}
		var paths []column.Path
		for range 12 {
			own := []int32{0, 1 + random.Int32N(7), 8 + random.Int32N(7), 15 + random.Int32N(6)}
			paths = append(paths, column.Path{Column: &column.Column{Rows: own, Weights: []float64{1, 1, 1, 1}}, Flow: 1})
		}
		all, duties, held := column.Activities(len(rows), paths), make([]float64, len(rows)), 0
		for _, region := range c.divide(rows, paths) {
			held += len(region.Paths)
			others, seen := column.Activities(len(rows), region.Others), column.Activities(len(rows), region.with(region.Paths))
			if seen[0] != all[0] {
				t.Fatalf("a region sees %g of a limit, not %g", seen[0], all[0])
			}
			for r := 1; r < len(rows); r++ {
				if duties[r] += rows[r].Lower - others[r]; all[r] >= rows[r].Lower && seen[r] < rows[r].Lower {
					t.Fatalf("a region lacks task %d, which the plan serves", r)
				}
			}
		}
		for r := 1; r < len(rows); r++ {
			if duties[r] != rows[r].Lower || held != len(paths) {
				t.Fatalf("the regions hold %d paths, and owe task %d %g of %g", held, r, duties[r], rows[r].Lower)
			}
		}
	}
}
