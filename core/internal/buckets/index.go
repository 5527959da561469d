package buckets

import (
	"math"
	"math/bits"
	"slices"
)

// index has the settled labels of a side by vertex and by band of the main amount, for those that come to meet them.
type index struct {
	limit   Amounts
	charges *Charges
	// A band is the main amount without the last shift bits.
	shift, bands int
	// A cell is a vertex and a band. Its labels begin at first, by rising cost, and cheapest covers the lower bands too.
	labels   []label
	first    []int32
	cheapest []float64
}

// bandBits is the logarithm of the most bands.
const bandBits = 6

func (s *side) makeIndex() *index {
	n := &s.index
	n.limit, n.charges = s.Limit, s.prices.Charges
	n.shift = max(bits.Len32(uint32(s.Limit[0]))-min(bandBits, bits.Len(uint(4*len(s.origins)/s.Vertices()))), 0)
	n.bands = int(s.Limit[0]>>n.shift) + 1
	cells := n.bands * s.Vertices()
	n.first, n.cheapest = append(n.first[:0], make([]int32, cells+2)...), slices.Grow(n.cheapest[:0], cells)[:cells]
	for v, list := range s.settled {
		for k := range list {
			n.first[v*n.bands+int(list[k].amounts[0]>>n.shift)+2]++
		}
	}
	for cell := range cells {
		n.first[cell+2] += n.first[cell+1]
	}
	n.labels = slices.Grow(n.labels[:0], int(n.first[cells+1]))[:n.first[cells+1]]
	for v, list := range s.settled {
		for k := len(list) - 1; k >= 0; k-- {
			next := &n.first[v*n.bands+int(list[k].amounts[0]>>n.shift)+1]
			n.labels[*next] = list[k]
			*next++
		}
		for cell, least := v*n.bands, math.Inf(1); cell < (v+1)*n.bands; cell++ {
			if n.first[cell] < n.first[cell+1] {
				least = min(least, n.labels[n.first[cell]].cost+n.charges.reward)
			}
			n.cheapest[cell] = least
		}
	}
	s.work += int64(2*cells + stepWork*len(n.labels))
	return n
}

// least bounds the rest of a path for a label of the other side that has come to a vertex, but not yet visited it.
func (n *index) least(vertex, amount int32) float64 {
	return n.cheapest[int(vertex)*n.bands+int((n.limit[0]-amount)>>n.shift)]
}

// meet returns the cheapest label that completes such a label to a path below some cost, or the
// first if any will do, with the path's cost. It returns nil if there is none.
func (n *index) meet(vertex int32, x *label, below float64, anyWillDo bool, work *int64) (best *label, cost float64) {
	room, lowest := n.limit.Minus(x.amounts), int(vertex)*n.bands
	for cell := lowest + int(room[0]>>n.shift); cell >= lowest && x.cost+n.cheapest[cell] < below; cell-- {
		k := n.first[cell]
		for ; k < n.first[cell+1] && x.cost+n.labels[k].cost+n.charges.reward < below; k++ {
			other := &n.labels[k]
			if other.seen&x.seen != 0 || !other.amounts.Within(room) {
				continue
			}
			if *work += stepWork; x.cost+other.cost+n.charges.common(&x.odd, &other.odd) < below {
				if best, below = other, x.cost+other.cost+n.charges.common(&x.odd, &other.odd); anyWillDo {
					return best, below
				}
			}
		}
		*work += int64(k-n.first[cell]) + 1
	}
	return best, below
}
