package queue

import (
	"math"
	"testing"
)

func TestItemsLeaveByKeyAndThenByRank(t *testing.T) {
	var q Queue[string]
	q.Push("d", 7, 0)
	q.Push("c", 2, 5)
	q.Push("a", math.Inf(-1), 9)
	q.Push("b", 2, -1)
	order := q.Pop()
	if q.Least() != 2 {
		t.Errorf("the least key is %v", q.Least())
	}
	for q.Len() > 0 {
		order += q.Pop()
	}
	if order != "abcd" || !math.IsInf(q.Least(), 1) {
		t.Errorf("the order is %s, and then the least key %v", order, q.Least())
	}
}
