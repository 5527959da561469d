package labelling

import "math/bits"

// strata is the number of ranges of the first table's axis. In a beam, labels compete only within their
// own, since a completion bound flatters those that have more of their way ahead.
const strata = 4

// beam holds the best few candidates of a vertex, for a heuristic pass.
type beam struct {
	// slots are in the order of their estimates.
	slots [strata][]candidate
	// occupied has a bit for each stratum that has any.
	occupied uint8
}

// insertWork is that of comparing a candidate with one in the beam.
const insertWork = 3

func (w *worker) insert(c *candidate) {
	stratum := w.stratum(uint32(c.cells[0]))
	set, slots := w.graph.set, w.slots[stratum]
	if len(slots) == w.width && c.estimate >= slots[w.width-1].estimate {
		return
	}
	w.labelWork += keepWork + insertWork*int64(len(slots))
	for k := range slots {
		if slots[k].cost <= c.cost && set.Dominates(slots[k].key, c.key) {
			return
		}
	}
	staying := 0
	for k := range slots {
		if c.cost > slots[k].cost || !set.Dominates(c.key, slots[k].key) {
			if staying != k {
				slots[staying] = slots[k]
			}
			staying++
		}
	}
	slots = append(slots[:min(staying, w.width-1)], candidate{})
	place := len(slots) - 1
	for ; place > 0 && c.estimate < slots[place-1].estimate; place-- {
		slots[place] = slots[place-1]
	}
	slots[place], w.slots[stratum], w.occupied = *c, slots, w.occupied|1<<stratum
	if len(slots) == w.width {
		w.limits[stratum] = float32(slots[w.width-1].estimate)
	}
}

func (w *worker) keepBeam() {
	for ; w.occupied != 0; w.occupied &= w.occupied - 1 {
		slots := &w.slots[bits.TrailingZeros8(w.occupied)]
		for k := range *slots {
			w.keep(&(*slots)[k])
		}
		*slots = (*slots)[:0]
	}
}
