package fix

import (
	"math"
	"slices"
	"testing"

	"scfsolver/core/classify"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// offerKeeper is a referee that keeps the last offer.
type offerKeeper struct {
	Referee
	paths []column.Path
}

func (k *offerKeeper) Offer(paths []column.Path) bool {
	k.paths = paths
	return true
}

// jobsInOrder has a row for each job, and one that limits the paths. A job may follow an earlier one
// at a cost, unless that is infinite.
func jobsInOrder(jobs int, paths float64, cost func(before, job int) float64) *graph.Network {
	n := &graph.Network{Tariffs: graph.NewTariffs(), Rows: append(slices.Repeat([]graph.Row{graph.HardRow(1, 1)}, jobs), graph.HardRow(0, paths))}
	s := &graph.Subgraph{Shape: graph.Acyclic, First: []uint32{0, 0}, Supply: paths}
	edge := func(head int, tariff int32) {
		s.Head, s.EdgeTariff = append(s.Head, uint32(head)), append(s.EdgeTariff, tariff)
	}
	for before := jobs - 1; before >= -1; before-- { // job j is the vertex jobs-j, and -1 the start
		for job := before + 1; job < jobs; job++ {
			if own := cost(before, job); !math.IsInf(own, 1) {
				edge(jobs-job, n.Tariffs.Add(own, graph.Entry{Row: int32(job), Weight: 1}))
			}
		}
		edge(0, graph.Neutral)
		s.First = append(s.First, uint32(len(s.Head)))
	}
	edge(jobs+1, n.Tariffs.Add(0, graph.Entry{Row: int32(jobs), Weight: 1}))
	s.First = append(s.First, uint32(len(s.Head)))
	n.Add(s)
	return n
}

func TestAListScheduleGivesEachJobToItsCheapestPath(t *testing.T) {
	// A start costs 10. A job costs 1 after one of its own kind, of which there are three.
	for _, c := range []struct{ paths, change, want float64 }{{3, 50, 39}, {5, 50, 39}, {1, 50, 560}, {2, math.Inf(1), 0}} {
		n := jobsInOrder(12, c.paths, func(before, job int) float64 {
			switch {
			case before < 0:
				return 10
			case before%3 == job%3:
				return 1
			}
			return c.change
		})
		keeper := &offerKeeper{}
		(&Search{Referee: keeper, Network: n, Profile: classify.Network(n)}).ListSchedule()
		if got := column.Objective(n.Rows, keeper.paths); got != c.want {
			t.Errorf("%g paths: a cost of %g, and not %g", c.paths, got, c.want)
		}
	}
}
