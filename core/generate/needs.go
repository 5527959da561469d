package generate

import (
	"math/bits"
	"slices"

	"scfsolver/core/rules"
)

// exactNeedsLimit is the largest limit for which every need is tracked, at one bit each.
const exactNeedsLimit = 4095

// needs tells, for one resource and each node, the amounts that a path can use from that node up
// to its end or the next reset. What is left beyond the largest need that it covers can never
// matter, so states that differ only in that surplus are the same state.
type needs struct {
	limit int32
	// growth is by move. Where it is only a bound, so is least, and the rest means nothing.
	growth []rules.Growth
	// least is beyondAnyLimit at a node from which no path ends.
	least, most []int32
	// exact has `words` words of bits per node, or none if the limit is too large.
	exact []uint64
	words int
}

func (s *skeleton) allNeeds() (all []*needs) {
	for resource := range s.set.Resources {
		all = append(all, newNeeds(s, resource))
	}
	return all
}

func newNeeds(s *skeleton, resource int) *needs {
	n := &needs{limit: s.set.Resources[resource].Limit, growth: s.set.Growths(resource)}
	n.least, n.most = make([]int32, len(s.tariffs)), make([]int32, len(s.tariffs))
	if n.limit <= exactNeedsLimit {
		n.words = int(n.limit)/64 + 1
		n.exact = make([]uint64, n.words*len(s.tariffs))
	}
	for _, node := range slices.Backward(s.order) {
		n.least[node] = beyondAnyLimit
		if s.isEnd[node] {
			n.addNothing(node)
		}
		for _, index := range s.out.Of(int(node)) {
			a := &s.arcs[index]
			use, kept := n.along(a)
			switch {
			case use > n.limit-n.least[a.to]:
			case !kept:
				n.addNothing(node)
			default:
				n.least[node] = min(n.least[node], use+n.least[a.to])
				n.most[node] = max(n.most[node], saturate(int64(use)+int64(n.most[a.to])))
				orShifted(n.of(node), n.of(a.to), int(use))
			}
		}
	}
	return n
}

// along returns what an arc uses, and whether the earlier use still counts.
func (n *needs) along(a *arc) (use int32, kept bool) {
	return int32(n.growth[a.move].Offset), n.growth[a.move].Kept
}

func (n *needs) of(node int32) []uint64 { return n.exact[int(node)*n.words:][:n.words] }

func (n *needs) addNothing(node int32) {
	n.least[node] = 0
	if n.words > 0 {
		n.of(node)[0] |= 1
	}
}

func orShifted(into, from []uint64, shift int) {
	whole, part := shift/64, uint(shift%64)
	for w := whole; w < len(into); w++ {
		into[w] |= from[w-whole] << part
		if w > whole {
			into[w] |= from[w-whole-1] >> (64 - part)
		}
	}
}

// roundDown returns the largest need at a node that `left` covers, or -1 if there is none.
func (n *needs) roundDown(node, left int32) int32 {
	if left < n.least[node] {
		return -1
	}
	if n.words == 0 {
		return min(left, n.most[node])
	}
	set, w := n.of(node), left/64
	word := set[w] & (^uint64(0) >> (63 - left%64))
	for word == 0 {
		w--
		word = set[w]
	}
	return w*64 + int32(bits.Len64(word)) - 1
}
