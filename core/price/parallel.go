package price

import (
	"cmp"
	"math"
	"slices"
)

// fewestEdges is how many of the best edges a round takes at least, besides those that lead a
// row. It takes as many as the caller holds if that is more, so that few rows need few rounds.
const fewestEdges = 50

// priceParallel treats each edge as a column within its own bounds.
func (w *walker) priceParallel() Response {
	response, s := emptyResponse(), w.subgraph
	overrides, unbounded, held := within(s.FirstEdge, math.MaxInt64, w.request.Bounds, boundedEdge), 0.0, 0
	w.leaders.begin(len(w.request.Duals), 1)
	var fresh []uint32
	for edge, reduced := range w.prices {
		number := w.number(uint32(edge))
		for len(overrides) > 0 && overrides[0].Edge < number {
			overrides = overrides[1:]
		}
		lower, upper := w.network.Bounds(number)
		if len(overrides) > 0 && overrides[0].Edge == number {
			lower, upper = overrides[0].Lower, overrides[0].Upper
		}
		if math.IsInf(reduced, 1) || upper <= 0 {
			continue
		}
		response.Least = min(response.Least, reduced)
		response.Gain += lower * reduced
		if !math.IsInf(upper, 1) {
			response.Gain += gain(upper-lower, reduced)
		} else if reduced < -w.noise(uint32(edge)) || !math.IsInf(s.Supply, 1) {
			unbounded = min(unbounded, reduced)
		}
		if w.request.Held.Has(number) {
			held++
		} else if reduced < w.request.Below {
			fresh = append(fresh, uint32(edge))
			w.nominate(uint32(edge), reduced)
		}
	}
	response.Gain += gain(s.Supply, unbounded)

	if quota := max(fewestEdges, min(held, 2*len(w.request.Duals)+held/2)); len(fresh) > quota {
		slices.SortFunc(fresh, func(a, b uint32) int { return cmp.Or(compare(w.prices[a], w.prices[b]), int(a)-int(b)) })
		fresh = fresh[:quota]
	}
	for _, best := range w.leaders.end() {
		fresh = append(fresh, best.at)
	}
	slices.Sort(fresh)
	for _, edge := range slices.Compact(fresh) {
		response.Columns = append(response.Columns, w.newColumn([]uint32{edge}))
	}
	return response
}
