package price

import (
	"math"
	"math/bits"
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
	// occupied has a bit for each stratum that has slots.
	slots    [strata][]slot
	occupied uint8
	order    []ranked
	rivals   []rules.Key
	costs    [strata][]float64
}

// Work per partial path: to look it up in a table, to extend it, and to rank it.
const (
	lookupWork = 3
	extendWork = 30
	rankWork   = 100
)

func (b *beam) reset(s *setter, width int) {
	b.setter, b.width, b.dropped, b.work, b.perPlace = s, width, math.Inf(1), 0, 0
	for k := range b.slots {
		b.slots[k] = slices.Grow(b.slots[k], narrowWidth)
	}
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
			parents := b.stops[b.tail[edge]].partials
			if len(parents) == 0 {
				continue
			}
			if b.extend(parents, uint32(edge), vertex); len(b.candidates) > crowded {
				b.thin()
			}
		}
		b.thin()
		own.partials = append(own.partials, b.candidates...)
		for ; b.occupied != 0; b.occupied &= b.occupied - 1 {
			slots := &b.slots[bits.TrailingZeros8(b.occupied)]
			for k := range *slots {
				own.partials = append(own.partials, (*slots)[k].partial)
			}
			*slots = (*slots)[:0]
		}
	}
	if len(own.partials) > 0 {
		b.end(vertex, own)
	}
}

// extend takes the partial paths at an edge's tail along it.
func (b *beam) extend(parents []partial, edge, head uint32) {
	set, move, price, least := b.part.Rules, b.part.move(edge), b.prices[edge], b.leastPrice(edge)
	if least > math.MaxFloat64 {
		return
	}
	b.work += lookupWork * int64(len(parents))
	// The first table rules out most of them, without taking the move.
	ahead, j := zeroCells, jump{}
	if len(b.tables) > 0 {
		ahead, j, least = b.tables[0].row(head), b.tables[0].jumps[edge], least-b.margin
	} else {
		least += b.rest[head]
	}
	for k := range parents {
		parent := &parents[k]
		place := parent.place[0]&j.kept + j.offset
		room := b.limits[b.stratum(place)] - parent.cost - least
		if int(place) >= len(ahead) || float64(ahead[place]) >= room || len(b.tables) > 1 && b.othersExceed(parent, edge, head, room) {
			continue
		}
		b.work += extendWork
		state, cost := b.machine.Take(set, move, parent.state)
		if cost > math.MaxFloat64 {
			continue
		}
		child, rest := partial{cost: parent.cost + price + b.request.CostWeight*cost, state: state, edge: edge, parent: uint32(k)}, b.rest[head]
		for number := range b.tables {
			t := &b.tables[number]
			step := t.stepOf(set, state, head)
			child.place[number], rest = step, max(rest, float64(t.row(head)[step])-b.margin)
		}
		child.estimate = child.cost + rest
		switch stratum := b.stratum(child.place[0]); {
		case child.estimate >= b.limits[stratum]:
		case b.width <= narrowWidth:
			b.insert(&child, stratum)
		default:
			b.candidates = append(b.candidates, child)
		}
	}
}

// othersExceed tells whether a table after the first puts the rest of a path beyond room.
func (b *beam) othersExceed(parent *partial, edge, head uint32, room float64) bool {
	for number := 1; number < len(b.tables); number++ {
		t := &b.tables[number]
		place := int(parent.place[number]&t.jumps[edge].kept + t.jumps[edge].offset)
		if place >= t.size || float64(t.row(head)[place]) >= room {
			return true
		}
	}
	return false
}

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
			if reduced := own.partials[k].cost + b.prices[edge] + b.request.weigh(cost) + b.rest[head]; reduced < b.ceiling {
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
