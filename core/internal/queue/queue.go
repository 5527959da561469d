// Package queue holds the open nodes of a search.
package queue

import (
	"container/heap"
	"math"
	"slices"
)

// Queue gives out its items by least key, and those of equal key by least rank. The zero value is empty.
type Queue[T any] struct{ entries entries[T] }

// Push adds an item.
func (q *Queue[T]) Push(item T, key float64, rank int64) {
	heap.Push(&q.entries, entry[T]{item, key, rank})
}

// Pop removes the first item. There must be one.
func (q *Queue[T]) Pop() T { return heap.Pop(&q.entries).(entry[T]).item }

// Len returns the number of items.
func (q *Queue[T]) Len() int { return len(q.entries) }

// Least returns the least key, which is plus infinity without items.
func (q *Queue[T]) Least() float64 {
	if len(q.entries) == 0 {
		return math.Inf(1)
	}
	return q.entries[0].key
}

type entry[T any] struct {
	item T
	key  float64
	rank int64
}

// entries implements heap.Interface.
type entries[T any] []entry[T]

func (e *entries[T]) Len() int { return len(*e) }

func (e *entries[T]) Less(i, j int) bool {
	a, b := &(*e)[i], &(*e)[j]
	return a.key < b.key || a.key == b.key && a.rank < b.rank
}

func (e *entries[T]) Swap(i, j int) { (*e)[i], (*e)[j] = (*e)[j], (*e)[i] }

func (e *entries[T]) Push(item any) { *e = append(*e, item.(entry[T])) }

func (e *entries[T]) Pop() any {
	last := len(*e) - 1
	item := (*e)[last]
	*e = slices.Delete(*e, last, last+1)
	return item
}
