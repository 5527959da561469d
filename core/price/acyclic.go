package price

import (
	"math"
	"slices"
)

// growTrees fills both trees of an acyclic subgraph, in linear time. If lazy, it prices the edges
// on the way, and only those out of vertices that can be reached: in a dive most cannot.
// It returns the number of edges that it read.
func (w *walker) growTrees(lazy bool) (read int64) {
	s := w.subgraph
	w.forward.reset(s.Vertices(), s.Source())
	w.backward.reset(s.Vertices(), 0)
	ahead, behind := w.backward.distance, w.forward.distance
	for v := s.Source(); v > 0; v-- {
		from, to, before := s.First[v], s.First[v+1], behind[v]
		if before > math.MaxFloat64 {
			continue
		}
		if read += int64(to - from); lazy {
			w.priceEdges(from, to)
		}
		heads := s.Head[from:to]
		prices := w.prices[from:to][:len(heads)]
		for k := len(heads) - 1; k >= 0; k-- {
			if distance, head := before+prices[k], heads[k]; distance < behind[head] {
				behind[head], w.forward.link[head] = distance, from+uint32(k)
			}
		}
	}
	for v := 1; v < s.Vertices(); v++ {
		if behind[v] > math.MaxFloat64 {
			continue
		}
		from, heads := s.First[v], s.Head[s.First[v]:s.First[v+1]]
		prices, least, link := w.prices[from:][:len(heads)], math.Inf(1), uint32(noEdge)
		for k, head := range heads {
			if distance := prices[k] + ahead[head]; distance < least {
				least, link = distance, from+uint32(k)
			}
		}
		ahead[v], w.backward.link[v] = least, link
	}
	return read
}

// through returns the reduced cost of the best path over an edge.
func (w *walker) through(edge int) float64 {
	before := w.forward.distance[w.tail[edge]]
	if before > math.MaxFloat64 { // the edge may have no price
		return before
	}
	return before + w.prices[edge] + w.backward.distance[w.subgraph.Head[edge]]
}

// eachBelow visits the edges whose best path is below a ceiling, with that path's reduced cost.
func (w *walker) eachBelow(ceiling float64, visit func(edge uint32, through float64)) {
	s, ahead := w.subgraph, w.backward.distance
	for v := 1; v < s.Vertices(); v++ {
		before, from := w.forward.distance[v], s.First[v]
		if !(before+ahead[v] < ceiling) {
			continue
		}
		heads := s.Head[from:s.First[v+1]]
		prices := w.prices[from:][:len(heads)]
		for k, head := range heads {
			if through := before + prices[k] + ahead[head]; through < ceiling {
				visit(from+uint32(k), through)
			}
		}
	}
}

// priceAcyclic returns the best path, and then the best through each row that no better one enters.
func (w *walker) priceAcyclic() Response {
	read := w.growTrees(true)
	response := w.pathBound()
	if response.Work = labelWork * (read + int64(w.subgraph.Vertices())); response.Least >= w.request.Below {
		return response
	}
	if w.request.Room != nil {
		response.Columns = w.fittingPaths()
		response.Work += traceWork * int64(w.traced)
		return response
	}
	w.leaders.begin(len(w.request.Duals), 1)
	w.eachBelow(w.request.Below, w.nominate)
	leaders := w.leaders.end()
	slices.SortStableFunc(leaders, func(a, b candidate) int { return compare(a.through, b.through) })
	entered := map[int32]bool{}
	add := func(edge uint32) {
		path := w.pathThrough(edge)
		response.Columns = append(response.Columns, path)
		for _, row := range path.Rows {
			entered[row] = true
		}
	}
	add(w.forward.link[0])
	for _, best := range leaders {
		if !entered[best.key] && w.hasRoom() {
			add(best.at)
		}
	}
	response.Work += traceWork * int64(w.traced)
	return response
}
