package price

import (
	"math"
	"slices"
)

// shortlists keeps the best few edges under each of some keys.
type shortlists struct {
	length  int
	entries []leader
}

func newShortlists(keys, length int) shortlists {
	return shortlists{length, slices.Repeat([]leader{{edge: noEdge, reduced: math.Inf(1)}}, keys*length)}
}

func (l shortlists) offer(key int, edge uint32, reduced float64) {
	list := l.entries[key*l.length:][:l.length]
	place := len(list) - 1
	if reduced >= list[place].reduced {
		return
	}
	for ; place > 0 && reduced < list[place-1].reduced; place-- {
		list[place] = list[place-1]
	}
	list[place] = leader{edge: edge, reduced: reduced}
}

func (l shortlists) edges() (edges []uint32) {
	for _, entry := range l.entries {
		if entry.edge != noEdge {
			edges = append(edges, entry.edge)
		}
	}
	return edges
}
