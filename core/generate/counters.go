package generate

import (
	"slices"
	"unsafe"

	"scfsolver/core/rules"
)

// counters is what is known of a skeleton whose rules only count, in states of one word.
type counters struct {
	*skeleton
	needs  []*needs
	fields []rules.WordField
	// reserve has, per node, the least that a path from there still uses.
	reserve []uint64
	// outlasts lists the pairs (a, b) where b is never reset and is used at least as fast as a:
	// whatever is left of a beyond what is left of b cannot matter.
	outlasts [][2]int
	// neverReset marks the resources that last for a whole path.
	neverReset []bool
}

func newCounters(s *skeleton) *counters {
	c := &counters{skeleton: s, needs: s.allNeeds(), reserve: make([]uint64, len(s.tariffs))}
	for b, outer := range c.needs {
		c.fields = append(c.fields, s.set.WordField(b))
		for node, least := range outer.least {
			c.reserve[node] |= c.fields[b].With(min(least, outer.limit))
		}
		c.neverReset = append(c.neverReset, !slices.ContainsFunc(outer.growth, func(g rules.Growth) bool { return !g.Kept }))
	}
	for a := range c.needs {
		for b := range c.needs {
			if a != b && c.neverReset[b] && !c.gainsMore(a, b) {
				c.outlasts = append(c.outlasts, [2]int{a, b})
			}
		}
	}
	return c
}

// gainsMore tells whether some move adds more to one resource than to another.
func (c *counters) gainsMore(a, b int) bool {
	for move := range c.set.Moves {
		if !c.set.Moves[move].Forbidden() && c.needs[a].growth[move].Offset > c.needs[b].growth[move].Offset {
			return true
		}
	}
	return false
}

// bytes returns about how much memory the counters and their skeleton hold.
func (c *counters) bytes() int64 {
	const perNode, perArc = 28, 8
	size := perNode*len(c.tariffs) + perArc*len(c.arcs) + cap(c.arcs)*int(unsafe.Sizeof(arc{})) + cap(c.set.Moves)*int(unsafe.Sizeof(rules.Move{}))
	for _, n := range c.needs {
		size += 8*(len(n.least)+len(n.exact)) + len(n.growth)*int(unsafe.Sizeof(rules.Growth{}))
	}
	return int64(size)
}

// round returns the fullest state with the same future at a node, and false if it has none. Left is scratch space.
func (c *counters) round(node int32, state uint64, left *[rules.MaxResources]int32) (uint64, bool) {
	if c.isEnd[node] {
		return 0, true
	}
	if c.plain {
		return state, true
	}
	for resource, need := range c.needs {
		left[resource] = need.roundDown(node, need.limit-c.fields[resource].Get(state))
	}
	for _, pair := range c.outlasts {
		if a, b := pair[0], pair[1]; left[a] > left[b] {
			left[a] = c.needs[a].roundDown(node, left[b])
		}
	}
	var rounded uint64
	for resource, need := range c.needs {
		if left[resource] < 0 {
			return 0, false
		}
		rounded |= c.fields[resource].With(need.limit - left[resource])
	}
	return rounded, true
}

// unconstrained tells whether no path from a start can run out of a resource that is never reset.
func (c *counters) unconstrained(start int32) bool {
	for resource, need := range c.needs {
		if c.neverReset[resource] && need.most[start] > need.limit {
			return false
		}
	}
	return true
}
