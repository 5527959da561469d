package price

import (
	"slices"

	"scfsolver/core/rules"
)

// A beam selects its partial paths in one of two ways. A narrow one keeps each stratum sorted, and
// looks for dominance only there. A wide one gathers candidates, and thins them out together.
const narrowWidth = 8

// slot is a partial path in a narrow beam.
type slot struct {
	partial
	key rules.Key
}

// insert puts a partial path into its stratum of a narrow beam.
func (b *beam) insert(child *partial, stratum uint32) {
	set, slots := b.part.Rules, b.slots[stratum]
	key, kept := set.Key(child.state), 0
	for k := range slots {
		if slots[k].cost <= child.cost && set.Dominates(slots[k].key, key) {
			return
		}
	}
	for k := range slots {
		if child.cost > slots[k].cost || !set.Dominates(key, slots[k].key) {
			if kept != k {
				slots[kept] = slots[k]
			}
			kept++
		}
	}
	slots, b.occupied = slots[:min(kept+1, b.width)], b.occupied|1<<stratum
	place := len(slots) - 1
	for ; place > 0 && child.estimate < slots[place-1].estimate; place-- {
		slots[place] = slots[place-1]
	}
	if slots[place], b.slots[stratum] = (slot{*child, key}), slots; len(slots) == b.width {
		last := slots[b.width-1].estimate
		b.limits[stratum], b.dropped = last, min(b.dropped, last)
	}
}

// ranked sorts a candidate after those that can dominate it.
type ranked struct {
	class, index uint32
	cost         float64
	key          rules.Key
}

// thin removes the dominated candidates, and then those beyond the width.
func (b *beam) thin() {
	if len(b.candidates) < 2 {
		return
	}
	b.removeDominated()
	if len(b.candidates) <= b.width {
		return
	}
	for k := range b.costs {
		b.costs[k] = b.costs[k][:0]
	}
	for k := range b.candidates {
		c := &b.candidates[k]
		costs := &b.costs[b.stratum(c.place[0])]
		*costs = append(*costs, c.estimate)
	}
	// Of those that tie with the limit, as many stay as there is room for.
	var room [strata]int
	for k, costs := range b.costs {
		if room[k] = len(costs); len(costs) > b.width {
			slices.Sort(costs)
			b.limits[k], b.dropped = costs[b.width], min(b.dropped, costs[b.width])
			room[k] = b.width - slices.Index(costs, costs[b.width])
		}
	}
	b.candidates = slices.DeleteFunc(b.candidates, func(c partial) bool {
		k := b.stratum(c.place[0])
		if c.estimate == b.limits[k] {
			room[k]--
			return room[k] < 0
		}
		return c.estimate > b.limits[k]
	})
}

func (b *beam) removeDominated() {
	set := b.part.Rules
	b.order, b.spare = b.order[:0], b.spare[:0]
	for k := range b.candidates {
		c := &b.candidates[k]
		b.order = append(b.order, ranked{set.Class(c.state), uint32(k), c.cost, set.Key(c.state)})
	}
	slices.SortFunc(b.order, func(x, y ranked) int {
		switch {
		case x.class != y.class:
			return int(x.class) - int(y.class)
		case x.cost != y.cost:
			return compare(x.cost, y.cost)
		}
		return x.key.Compare(y.key)
	})
	for k, r := range b.order {
		if k == 0 || r.class != b.order[k-1].class {
			b.rivals = b.rivals[:0]
		}
		if b.work += rankWork + int64(len(b.rivals)); !set.Dominated(r.key, b.rivals) {
			b.spare = append(b.spare, b.candidates[r.index])
			if len(b.rivals) < mostRivals {
				b.rivals = append(b.rivals, r.key)
			}
		}
	}
	b.candidates, b.spare = b.spare, b.candidates
}

// mostRivals keeps dominance linear. The cheapest partial paths dominate the most.
const mostRivals = 2000
