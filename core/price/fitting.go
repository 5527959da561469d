package price

import "math"

// fittingPaths needs both trees. It takes each way out of the source's first fork, and goes on by
// the best edge that fits the request's Room. So it finds good paths, and not always the best.
func (w *walker) fittingPaths() (columns []Priced) {
	s, used := w.subgraph, make([]float64, len(w.request.Room))
	var stem []uint32
	fork := s.Source()
	for fork != 0 && s.First[fork+1]-s.First[fork] == 1 && s.Head[s.First[fork]] != 0 {
		stem, fork = append(stem, s.First[fork]), s.Head[s.First[fork]]
	}
	for start := s.First[fork]; start < s.First[fork+1] && w.hasRoom(); start++ {
		if !(w.through(int(start)) < w.request.Below) {
			continue
		}
		path := append(stem[:len(stem):len(stem)], start)
		for _, edge := range path {
			w.use(used, edge, 1)
		}
		for v := s.Head[start]; v != 0; {
			next := w.bestFitting(v, used)
			if next == noEdge {
				break
			}
			w.use(used, next, 1)
			path, v = append(path, next), s.Head[next]
		}
		for _, edge := range path {
			w.use(used, edge, -1)
		}
		if s.Head[path[len(path)-1]] != 0 {
			w.traced += len(path)
		} else if c := w.newColumn(path); c.Reduced < w.request.Below {
			columns = append(columns, c)
		}
	}
	return columns
}

func (w *walker) use(used []float64, edge uint32, times float64) {
	rows, weights := w.table.Entries(w.subgraph.Tariff(edge))
	for k, row := range rows {
		used[row] += times * weights[k]
	}
}

func (w *walker) bestFitting(vertex uint32, used []float64) uint32 {
	s, best, least := w.subgraph, uint32(noEdge), math.Inf(1)
	for edge := s.First[vertex]; edge < s.First[vertex+1]; edge++ {
		distance := w.prices[edge] + w.backward.distance[s.Head[edge]]
		if distance >= least {
			continue
		}
		rows, weights := w.table.Entries(s.Tariff(edge))
		fits := true
		for k, row := range rows {
			fits = fits && used[row]+weights[k] <= w.request.Room[row]
		}
		if fits {
			best, least = edge, distance
		}
	}
	return best
}
