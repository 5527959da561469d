package labelling

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// A survey tries each axis on up to surveyedWindows, in rows of surveyCells.
const surveyedWindows, surveyCells = 4, 64

// rankAxes orders the axes by how high their tables put the starts, and adds its work.
func (w *worker) rankAxes(ctx context.Context, p *pricedGraph, windows []window, survey bool, work *int64) ([]int, error) {
	ranked, heights := make([]int, len(p.axes)), make([]float64, len(p.axes))
	count := min(len(windows), surveyedWindows)
	for number := range ranked {
		if ranked[number] = number; len(ranked) == 1 || !survey {
			continue
		}
		*work += p.lay([]int{number}, surveyCells, true)
		for k := range count {
			on := windows[(2*k+1)*len(windows)/(2*count)]
			if err := w.begin(ctx, p, on, on.latest); err != nil {
				return nil, err
			}
			*work += w.tableWork
			if bound := w.tableBound(); !math.IsInf(bound, 1) {
				heights[number] += bound
			}
		}
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(heights[b], heights[a]) })
	return ranked, nil
}
