package price

import (
	"math"
	"slices"
)

// shortlists keeps the best few edges under each of some keys.
type shortlists struct {
	length int
	// entries have an edge in place of a vertex.
	entries []candidate
}

func newShortlists(keys, length int) shortlists {
	return shortlists{length, slices.Repeat([]candidate{{vertex: noEdge, through: math.Inf(1)}}, keys*length)}
}

func (l shortlists) offer(key int, edge uint32, reduced float64) {
	list := l.entries[key*l.length:][:l.length]
	if reduced < list[len(list)-1].through {
		insertBest(list, 0, l.length, candidate{through: reduced, vertex: edge})
	}
}

func (l shortlists) edges() (edges []uint32) {
	for _, entry := range l.entries {
		if entry.vertex != noEdge {
			edges = append(edges, entry.vertex)
		}
	}
	return edges
}
