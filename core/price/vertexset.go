package price

// vertexSet has a bit per vertex. That of a whole subgraph fits the fastest cache.
type vertexSet []uint64

// reset returns an empty set for a number of vertices, in the same memory if it can.
func (s vertexSet) reset(vertices int) vertexSet {
	s = resize(s, (vertices+63)/64)
	clear(s)
	return s
}

func (s vertexSet) add(vertex uint32) { s[vertex/64] |= 1 << (vertex % 64) }
