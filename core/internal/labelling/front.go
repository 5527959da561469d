package labelling

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/rules"
)

// front holds the candidates of a vertex that no other dominates, for a proving pass.
//
// They are put in buckets by their first table's cell, and so come after those that can dominate them.
// Less of that resource as a rule means less gain, so only the last few buckets are cheap enough to.
// Where some resources must be equal, each class of candidates is taken by itself.
type front struct {
	candidates, sorted []candidate
	// crowded is the number of candidates at which they are thinned before all have come.
	crowded   int
	buckets   [mostCells + 1]uint32
	rivals    []rival
	estimates []float64
	places    []place
}

// place is where a candidate of some class stands among the sorted ones.
type place struct {
	class rules.Key
	index int
}

// rival is a candidate that stays, with the least cost of it and of all before it.
type rival struct {
	key            rules.Key
	cost, cheapest float64
}

const (
	// mostRivals is how far back a candidate looks, which keeps dominance linear.
	mostRivals = 400
	// leastCrowd is the fewest candidates that are thinned early.
	leastCrowd = 2000
	// The work of a candidate: to be sorted, to be put in its class, and to be compared with a rival.
	sortWork, classWork, rivalWork = 30, 100, 2
)

func (w *worker) gather(c *candidate) {
	if w.candidates = append(w.candidates, *c); len(w.candidates) > max(w.crowded, leastCrowd) {
		w.thin()
		w.crowded = 3 * len(w.candidates)
	}
}

func (w *worker) keepFront() {
	w.thin()
	for k := range w.candidates {
		w.keep(&w.candidates[k])
	}
	w.candidates, w.crowded = w.candidates[:0], 0
}

// thin removes the dominated candidates, and then those beyond the width. No path can then be proved
// dearer than what was dropped, so the ceiling falls to that.
func (w *worker) thin() {
	if len(w.candidates) < 2 {
		return
	}
	if w.sort(); w.graph.set.HasClasses() {
		w.groupByClass()
	}
	w.removeDominated()
	if len(w.candidates) <= w.width {
		return
	}
	w.estimates = w.estimates[:0]
	for k := range w.candidates {
		w.estimates = append(w.estimates, w.candidates[k].estimate)
	}
	slices.Sort(w.estimates)
	w.ceiling = min(w.ceiling, w.estimates[w.width])
	w.resetLimits()
	w.labelWork += sortWork * int64(len(w.candidates))
	w.candidates = slices.DeleteFunc(w.candidates, func(c candidate) bool { return c.estimate >= w.ceiling })
}

// sort copies the candidates, by bucket and then by cost.
func (w *worker) sort() {
	w.labelWork += sortWork * int64(len(w.candidates))
	low, high := uint16(math.MaxUint16), uint16(0)
	for k := range w.candidates {
		low, high = min(low, w.candidates[k].cells[0]), max(high, w.candidates[k].cells[0])
	}
	shift := 0
	for int(high-low)>>shift > 2*len(w.candidates) {
		shift++
	}
	next := w.buckets[:(high-low)>>shift+2]
	clear(next)
	for k := range w.candidates {
		next[(w.candidates[k].cells[0]-low)>>shift+1]++
	}
	for b := 1; b < len(next); b++ {
		next[b] += next[b-1]
	}
	w.sorted = resize(w.sorted, len(w.candidates))
	for k := range w.candidates {
		place := &next[(w.candidates[k].cells[0]-low)>>shift]
		w.sorted[*place] = w.candidates[k]
		*place++
	}
	from := uint32(0)
	for _, end := range next[:len(next)-1] {
		if end-from > 1 {
			slices.SortFunc(w.sorted[from:end], byCost)
		}
		from = end
	}
}

// groupByClass keeps the order within each.
func (w *worker) groupByClass() {
	set := w.graph.set
	w.labelWork += classWork * int64(len(w.sorted))
	w.places = w.places[:0]
	for k := range w.sorted {
		w.places = append(w.places, place{set.Class(w.sorted[k].key), k})
	}
	slices.SortFunc(w.places, func(a, b place) int { return cmp.Or(a.class.Compare(b.class), a.index-b.index) })
	for k, p := range w.places {
		w.candidates[k] = w.sorted[p.index]
	}
	w.candidates, w.sorted = w.sorted, w.candidates
}

func byCost(a, b candidate) int {
	switch {
	case a.cost < b.cost:
		return -1
	case a.cost > b.cost:
		return 1
	}
	return a.key.Compare(b.key)
}

// removeDominated copies the sorted candidates back.
func (w *worker) removeDominated() {
	set, rivals, cheapest := w.graph.set, w.rivals[:0], math.Inf(1)
	w.candidates = w.candidates[:0]
	for k := range w.sorted {
		c, dominated := &w.sorted[k], false
		if k > 0 && set.Class(c.key) != set.Class(w.sorted[k-1].key) {
			rivals, cheapest = rivals[:0], math.Inf(1)
		}
		at, last := len(rivals)-1, max(len(rivals)-mostRivals, 0)
		for ; at >= last && rivals[at].cheapest <= c.cost && !dominated; at-- {
			dominated = set.Dominates(rivals[at].key, c.key) && rivals[at].cost <= c.cost
		}
		if w.labelWork += rivalWork * int64(len(rivals)-at); !dominated {
			cheapest = min(cheapest, c.cost)
			rivals, w.candidates = append(rivals, rival{c.key, c.cost, cheapest}), append(w.candidates, *c)
		}
	}
	w.rivals = rivals
}
