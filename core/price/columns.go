package price

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
)

// findColumns takes the best path of all, and then the best through each wanted tariff that no
// better path of this round visits.
func (p *layered) findColumns(ctx context.Context, request *Request) (Response, error) {
	least, err := p.scanLayer(ctx, &p.narrow, scope{request.Below, math.Inf(1), 1})
	response := p.narrow.bound(least)
	response.Work *= focusWork
	if err != nil || response.Least >= request.Below {
		return response, err
	}
	scans := p.narrow.scans[:len(least)]
	candidates, err := p.rank(ctx, scans, 1)
	if err != nil {
		return response, err
	}
	slices.SortFunc(candidates, byThrough)
	best := slices.Index(least, response.Least)
	candidates = slices.Insert(candidates, 0, candidate{response.Least, graph.Neutral, int32(best), scans[best].source()})
	paths, err := p.traceDistinct(ctx, scans, candidates)
	if err != nil {
		return response, err
	}
	response.Columns = make([]Priced, len(paths))
	for _, path := range paths {
		response.Work += traceWork * int64(len(path.edges))
	}
	err = inBatches(ctx, p.threads, len(paths), func(i int) { response.Columns[i] = p.newColumn(paths[i].view, paths[i].edges) })
	response.Columns = slices.DeleteFunc(response.Columns, func(c Priced) bool { return c.Reduced >= request.Below })
	return response, err
}

func inBatches(ctx context.Context, threads, count int, work func(i int)) error {
	const batch = 32
	return parallel.Ranges(ctx, threads, count, batch, func(_, from, to int) {
		for i := from; i < to; i++ {
			work(i)
		}
	})
}

// traced is the best path through a candidate, with the tariffs that it visits.
type traced struct {
	candidate
	view    *view
	edges   []uint32
	tariffs []int32
}

// Candidates are traced side by side in waves, once those have leastWave. Some turn out to lie on a better path of the same
// wave, which wastes work but changes no result. So a wave is only waveShare of the paths so far, for each further thread.
const leastWave, waveShare = 96, 0.05

// traceDistinct returns the paths of the candidates whose tariffs no earlier path visits.
func (p *layered) traceDistinct(ctx context.Context, scans []scan, candidates []candidate) (paths []traced, err error) {
	visited := make([]bool, len(p.prices))
	var wave []traced
	trace := func(i int) {
		t, s := &wave[i], &scans[wave[i].candidate.view]
		t.view, t.edges = s.view, s.pathThrough(t.at, make([]uint32, 0, 32))
		t.tariffs = make([]int32, len(t.edges))
		for k, edge := range t.edges {
			t.tariffs[k] = s.tariff[s.head[edge]]
		}
	}
	for len(candidates) > 0 && err == nil {
		size := int(min(waveShare*float64(p.threads-1), 0.5) * float64(len(paths)))
		if size < leastWave {
			size = 1
		}
		for wave = wave[:0]; len(candidates) > 0 && len(wave) < size; candidates = candidates[1:] {
			if !visited[candidates[0].key] {
				wave = append(wave, traced{candidate: candidates[0]})
			}
		}
		if len(wave) == 1 {
			trace(0)
		} else {
			err = inBatches(ctx, p.threads, len(wave), trace)
		}
		for _, t := range wave {
			if !visited[t.key] {
				paths = append(paths, t)
				for _, tariff := range t.tariffs {
					visited[tariff] = true
				}
			}
		}
	}
	return paths, err
}

func (p *layered) newColumn(v *view, path []uint32) Priced {
	var buffer [64]int32
	edges, tariffs, reduced := make([]int64, len(path)), buffer[:0], 0.0
	for k, edge := range path {
		edges[k] = v.subgraph.FirstEdge + int64(v.originOf(edge))
		tariffs = append(tariffs, v.tariff[v.head[edge]])
		reduced += p.prices[tariffs[k]]
	}
	return Priced{column.Collecting(p.network, edges, tariffs), reduced}
}
