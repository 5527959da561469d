// Package queue holds the open nodes of a search. It is a binary heap of its own, since shortest
// paths cannot afford the allocation that container/heap makes for each item.
package queue

import "math"

// Queue gives out its items by least key, and those of equal key by least rank. The zero value is empty.
type Queue[T any] struct{ heap []entry[T] }

type entry[T any] struct {
	key  float64
	rank int64
	item T
}

// Push adds an item.
func (q *Queue[T]) Push(item T, key float64, rank int64) {
	heap, place := append(q.heap, entry[T]{}), len(q.heap)
	for ; place > 0 && before(key, heap[(place-1)/2].key, rank, heap[(place-1)/2].rank); place = (place - 1) / 2 {
		heap[place] = heap[(place-1)/2]
	}
	q.heap, heap[place] = heap, entry[T]{key, rank, item}
}

func before(key, otherKey float64, rank, otherRank int64) bool {
	if key == otherKey {
		return rank < otherRank
	}
	return key < otherKey
}

// Pop removes the first item. There must be one.
func (q *Queue[T]) Pop() T {
	heap, size := q.heap, len(q.heap)-1
	first, last, place := heap[0].item, heap[size], 0
	for child := 1; child < size; child = 2*place + 1 {
		// This compiles without a branch. The last entry, still in its place, may stand in for a sibling.
		sibling := 0
		if before(heap[child+1].key, heap[child].key, heap[child+1].rank, heap[child].rank) {
			sibling = 1
		}
		if child += sibling; !before(heap[child].key, last.key, heap[child].rank, last.rank) {
			break
		}
		heap[place], place = heap[child], child
	}
	heap[place], heap[size], q.heap = last, entry[T]{}, heap[:size]
	return first
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.heap) }

// Least returns the least key, which is plus infinity without items.
func (q *Queue[T]) Least() float64 {
	if len(q.heap) == 0 {
		return math.Inf(1)
	}
	return q.heap[0].key
}
