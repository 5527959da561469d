package price

import (
	"math"
	"slices"

	"scfsolver/core/rules"
)

// strata is the number of ranges of the first table's resource. Partial paths compete only within
// their own, as a bound flatters those that have more of their way ahead.
const strata = 8

// beam gathers the partial paths of one vertex at a time.
type beam struct {
	*setter
	machine rules.Machine
	width   int
	// dropped is the least estimate of the partial paths for which the beam had no room.
	dropped float64
	work    int64

	candidates, spare []partial
	// A candidate's estimate must be below the limit of its stratum, which is place*perPlace>>16.
	limits   [strata]float64
	perPlace uint32
	order    []ranked
	rivals   []rules.Key
	costs    [strata][]float64
}

// ranked sorts a candidate after those that can dominate it.
type ranked struct {
	class, index uint32
	cost         float64
	key          rules.Key
}

// Work per partial path: to look it up in a table, to extend it, and to rank it.
const (
	lookupWork = 3
	extendWork = 30
	rankWork   = 100
)

func (b *beam) reset(s *setter, width int) {
	b.setter, b.width, b.dropped, b.work, b.perPlace = s, width, math.Inf(1), 0, 0
	if len(s.tables) > 0 {
		b.perPlace = uint32(strata << 16 / s.tables[0].size)
	} else {
		b.width *= strata
	}
}

func (b *beam) stratum(place uint16) uint32 { return uint32(place) * b.perPlace >> 16 % strata }

// settle finds the partial paths of a vertex, once its predecessors have theirs.
func (b *beam) settle(vertex uint32) {
	own := &b.stops[vertex]
	own.partials, own.endings, b.candidates = own.partials[:0], own.endings[:0], b.candidates[:0]
	if vertex == b.part.Source() {
		own.partials = append(own.partials, partial{})
	} else if b.rest[vertex] < math.MaxFloat64 {
		for k := range b.limits {
			b.limits[k] = b.ceiling
		}
		crowded := 3 * strata * b.width
		for _, edge := range b.part.in.Of(int(vertex)) {
			if b.extend(uint32(edge), vertex); len(b.candidates) > crowded {
				b.thin()
			}
		}
		b.thin()
		own.partials = append(own.partials, b.candidates...)
	}
	b.end(vertex, own)
}

// extend takes the partial paths at an edge's tail along it.
func (b *beam) extend(edge, head uint32) {
	parents, set, number := b.stops[b.tail[edge]].partials, b.part.Rules, b.part.Move[edge]
	move, price := &set.Moves[number], b.prices[edge]
	if len(parents) == 0 || price+move.LeastCost > math.MaxFloat64 {
		return
	}
	b.work += lookupWork * int64(len(parents))
	// The first table rules out most of them, without taking the move.
	ahead, kept, least := zeroCells[:1], uint16(0), price+move.LeastCost+b.rest[head]
	var offset uint16
	if len(b.tables) > 0 {
		g := b.tables[0].growth[number]
		if ahead, offset, least = b.tables[0].row(head), uint16(g.Offset), price+move.LeastCost-b.margin; g.Kept {
			kept = math.MaxUint16
		}
	}
	for k := range parents {
		parent := &parents[k]
		place := parent.place[0]&kept + offset
		if int(place) >= len(ahead) || parent.cost+least+float64(ahead[place]) >= b.limits[b.stratum(place)] {
			continue
		}
		b.work += extendWork
		state, cost := b.machine.Take(set, move, parent.state)
		if cost > math.MaxFloat64 {
			continue
		}
		child, rest := partial{cost: parent.cost + price + cost, state: state, edge: edge, parent: uint32(k)}, b.rest[head]
		for j := range b.tables {
			t := &b.tables[j]
			step := set.Value(state, t.resource) >> t.shift
			child.place[j], rest = uint16(step), max(rest, float64(t.row(head)[step])-b.margin)
		}
		if child.estimate = child.cost + rest; child.estimate < b.limits[b.stratum(child.place[0])] {
			b.candidates = append(b.candidates, child)
		}
	}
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

// end keeps the best ways from a vertex's partial paths straight into a final vertex.
func (b *beam) end(vertex uint32, own *stop) {
	part := b.part
	for edge := part.First[vertex]; edge < part.First[vertex+1]; edge++ {
		head := part.Head[edge]
		if !part.final[head] {
			continue
		}
		b.work += extendWork * int64(len(own.partials))
		for k := range own.partials {
			_, cost := b.machine.Take(part.Rules, &part.Rules.Moves[part.Move[edge]], own.partials[k].state)
			if reduced := own.partials[k].cost + b.prices[edge] + cost + b.rest[head]; reduced < b.ceiling {
				own.endings = append(own.endings, ending{reduced, edge, uint32(k)})
			}
		}
	}
	if len(own.endings) > mostEndings {
		slices.SortFunc(own.endings, byReduced)
		own.endings = own.endings[:mostEndings]
	}
}

// mostEndings is how many paths may have the same last vertex.
const mostEndings = 64
