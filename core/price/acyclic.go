package price

// growTrees fills both trees of an acyclic subgraph, in linear time.
func (w *walker) growTrees() {
	s := w.subgraph
	w.forward.reset(s.Vertices(), s.Source())
	w.backward.reset(s.Vertices(), 0)
	ahead, behind := w.backward.distance, w.forward.distance
	for edge, head := range s.Head {
		if distance, tail := w.prices[edge]+ahead[head], w.tail[edge]; distance < ahead[tail] {
			ahead[tail], w.backward.link[tail] = distance, uint32(edge)
		}
	}
	for edge := len(s.Head) - 1; edge >= 0; edge-- {
		if distance, head := behind[w.tail[edge]]+w.prices[edge], s.Head[edge]; distance < behind[head] {
			behind[head], w.forward.link[head] = distance, uint32(edge)
		}
	}
}

// through returns the reduced cost of the best path over an edge.
func (w *walker) through(edge int) float64 {
	return w.forward.distance[w.tail[edge]] + w.prices[edge] + w.backward.distance[w.subgraph.Head[edge]]
}

// priceAcyclic returns the best path, and then the best through each row that no better one enters.
func (w *walker) priceAcyclic() Response {
	w.growTrees()
	response := w.pathBound()
	if response.Least >= w.request.Below {
		return response
	}
	for edge := range w.prices {
		if through := w.through(edge); through < w.request.Below {
			w.nominate(uint32(edge), through)
		}
	}
	entered := map[int32]bool{}
	add := func(edge uint32) {
		path := w.pathThrough(edge)
		response.Columns = append(response.Columns, path)
		for _, row := range path.Rows {
			entered[row] = true
		}
	}
	add(w.forward.link[0])
	for _, best := range w.leaders.take() {
		if !entered[best.row] && w.hasRoom() {
			add(best.edge)
		}
	}
	return response
}
