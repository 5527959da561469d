package price

import (
	"math"
	"slices"
)

// candidate is a vertex or an edge, with the reduced cost of the best path through it.
type candidate struct {
	through float64
	// key is the vertex's tariff, or one of the edge's rows.
	key  int32
	view int32
	at   uint32
}

func byThrough(a, b candidate) int {
	if order := compare(a.through, b.through); order != 0 {
		return order
	}
	if a.view != b.view {
		return int(a.view - b.view)
	}
	return int(a.at) - int(b.at)
}

// ranking keeps the best few candidates under each key. It reuses its arrays.
type ranking struct {
	length int
	// place is where a key's list ends, and all zero between rankings.
	place []int32
	// lists are filled up with infinitely bad candidates.
	lists []candidate
}

func (r *ranking) begin(keys, length int) {
	if r.length, r.lists = length, r.lists[:0]; len(r.place) < keys {
		r.place = make([]int32, keys)
	}
}

func (r *ranking) offer(c candidate) {
	if r.place[c.key] == 0 {
		for range r.length {
			r.lists = append(r.lists, candidate{through: math.Inf(1), key: c.key})
		}
		r.place[c.key] = int32(len(r.lists))
	}
	if end := int(r.place[c.key]); c.through < r.lists[end-1].through {
		insertBest(r.lists[:end], end-r.length, r.length, c)
	}
}

// end returns the candidates that were kept. The next ranking overwrites them.
func (r *ranking) end() []candidate {
	for _, c := range r.lists {
		r.place[c.key] = 0
	}
	return slices.DeleteFunc(r.lists, func(c candidate) bool { return math.IsInf(c.through, 1) })
}

// insertBest adds c to the sorted list[from:], which keeps its `most` best.
func insertBest(list []candidate, from, most int, c candidate) []candidate {
	if len(list)-from < most {
		list = append(list, c)
	}
	place := len(list) - 1
	for ; place > from && c.through < list[place-1].through; place-- {
		list[place] = list[place-1]
	}
	list[place] = c
	return list
}
