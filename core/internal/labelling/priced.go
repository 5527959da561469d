package labelling

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// pricedGraph is the part of a graph that some prices leave open, with its vertices numbered afresh.
// It shrinks as a dive closes rows. It reuses its arrays.
type pricedGraph struct {
	*Graph
	costWeight float64
	// price is by arc, without the cost of its moves. least includes the least of that.
	price, least []float64
	time         []int64
	// The links of out are in the order of their heads, and those of in from the latest tail back.
	starts, out, in, ends links
	// twin has the place in `in` of each link of out.
	twin []uint32
	// byOrigin has the starts with their heads in that order, and origins each of those once.
	byOrigin []link
	origins  []int64
	// margin covers the rounding errors of sums in float32.
	margin float64
	// scales are those of the present pass. laid has one for each axis, which lasts while the same arcs are open.
	scales []*scale
	laid   []scale
	// clockTable serves all windows, if there are several. Otherwise it has no scale.
	clockTable table

	number  []uint32
	reached []bool
	mass    []float64
	depth   []int32
}

// links lists arcs by vertex.
type links struct {
	first []uint32
	links []link
}

// link is an arc, the vertex at its other end, and the least that it costs.
type link struct {
	arc, vertex uint32
	least       float32
}

func (l *links) of(vertex uint32) []link { return l.links[l.first[vertex]:l.first[vertex+1]] }

// arcWork is the work of pricing an arc, and layWork that of laying a scale on one that is open.
const arcWork, layWork = 25, 5

// reprice takes a price for each edge of the subgraph, which is infinite where no path may go.
func (p *pricedGraph) reprice(prices []float64, costWeight float64) {
	p.costWeight, p.price, p.least = costWeight, resize(p.price, len(p.arcs)), resize(p.least, len(p.arcs))
	for a, own := range p.arcs {
		sum := 0.0
		for _, edge := range p.edgesOf(uint32(a)) {
			sum += prices[edge]
		}
		p.price[a], p.least[a] = sum, sum+costWeight*p.sequences[own.sequence].LeastCost
	}
	for a, start := range p.arrivals {
		if p.least[a] = math.Inf(1); start.cost < math.MaxFloat64 {
			p.least[a] = p.price[a] + costWeight*start.cost
		}
	}
	p.findOpenVertices()
	if p.laid == nil || !p.updateLinks() {
		p.link()
		p.laid = resize(p.laid, len(p.axes))
		for k := range p.laid {
			p.laid[k].axis = nil
		}
	}
}

func (p *pricedGraph) open(a int) bool { return p.least[a] < math.MaxFloat64 }

// findOpenVertices numbers those that lie on a path, and sets the margin.
func (p *pricedGraph) findOpenVertices() {
	p.reached, p.mass, p.depth = resize(p.reached, p.vertices), resize(p.mass, p.vertices), resize(p.depth, p.vertices)
	clear(p.reached)
	clear(p.mass)
	clear(p.depth)
	for a, own := range p.arcs[:p.firstEnd] {
		if p.open(a) && (own.tail == terminal || p.reached[own.tail]) {
			p.reached[own.head] = true
		}
	}
	// From here on a depth above 0 says that the sink can be reached.
	mostMass, mostDepth, charges := 0.0, int32(0), 0.0
	for a := len(p.arcs) - 1; a >= 0; a-- {
		own, mass, depth := p.arcs[a], math.Abs(p.price[a])+math.Abs(p.least[a]), int32(1)
		if own.head != terminal {
			mass, depth = mass+p.mass[own.head], depth+p.depth[own.head]
		}
		switch {
		case !p.open(a) || own.head != terminal && depth == 1 || own.tail != terminal && !p.reached[own.tail]:
			p.least[a] = math.Inf(1)
		case own.tail == terminal:
			mostMass, mostDepth = max(mostMass, mass), max(mostDepth, depth)
		case mass > p.mass[own.tail] || depth > p.depth[own.tail]:
			p.mass[own.tail], p.depth[own.tail] = max(p.mass[own.tail], mass), max(p.depth[own.tail], depth)
		}
	}
	// Each arc rounds a sum, and all together their prices, each by at most 2^-24 of the largest mass.
	mostMass += p.costWeight * p.set.LargestCost * longestArc
	for _, x := range p.axes {
		charges = max(charges, p.costWeight*p.mostCharge(x.tilt))
	}
	mostMass += 2 * charges
	p.margin = float64(mostDepth+8) * (mostMass*0x1p-23 + math.SmallestNonzeroFloat32)
	p.number, p.time = resize(p.number, p.vertices), p.time[:0]
	for v, depth := range p.depth {
		if p.number[v] = uint32(len(p.time)); depth > 0 {
			p.time = append(p.time, p.clock.time[v])
		}
	}
}

// updateLinks gives the links their new costs, and tells whether they are just the arcs that are open.
func (p *pricedGraph) updateLinks() bool {
	open := 0
	for a := range p.arcs {
		if p.open(a) {
			open++
		}
	}
	for _, own := range [][]link{p.starts.links, p.out.links, p.ends.links} {
		for k := range own {
			if open--; !p.open(int(own[k].arc)) {
				return false
			}
			own[k].least = float32(p.least[own[k].arc])
		}
	}
	for k, l := range p.out.links {
		p.in.links[p.twin[k]].least = l.least
	}
	return open == 0
}

func (p *pricedGraph) link() {
	p.gather(&p.starts, 0, p.firstInner)
	p.gather(&p.out, p.firstInner, p.firstEnd)
	p.gather(&p.ends, p.firstEnd, len(p.arcs))

	p.in.first, p.in.links = resize(p.in.first, len(p.time)+1), resize(p.in.links, len(p.out.links))
	p.twin = resize(p.twin, len(p.out.links))
	clear(p.in.first)
	for _, l := range p.out.links {
		p.in.first[l.vertex]++
	}
	for v := range p.time {
		p.in.first[v+1] += p.in.first[v]
	}
	for v := range uint32(len(p.time)) {
		for k := p.out.first[v]; k < p.out.first[v+1]; k++ {
			l := p.out.links[k]
			p.in.first[l.vertex]--
			p.twin[k] = p.in.first[l.vertex]
			p.in.links[p.twin[k]] = link{l.arc, v, l.least}
		}
	}

	p.byOrigin, p.origins = p.byOrigin[:0], p.origins[:0]
	for _, l := range p.starts.links {
		p.byOrigin = append(p.byOrigin, link{arc: l.arc, vertex: p.number[p.arcs[l.arc].head]})
	}
	slices.SortFunc(p.byOrigin, func(a, b link) int { return cmp.Compare(p.arrivals[a.arc].origin, p.arrivals[b.arc].origin) })
	for _, l := range p.byOrigin {
		p.origins = append(p.origins, p.arrivals[l.arc].origin)
	}
	p.origins = slices.Compact(p.origins)
}

// gather lists the open ones of a range of arcs by their tails, or starts by their heads.
func (p *pricedGraph) gather(into *links, from, to int) {
	into.first, into.links = resize(into.first, len(p.time)+1), into.links[:0]
	clear(into.first)
	for a := from; a < to; a++ {
		if !p.open(a) {
			continue
		}
		own, other := p.arcs[a].tail, p.arcs[a].head
		if own == terminal {
			own, other = other, own
		}
		if other != terminal {
			other = p.number[other]
		}
		into.first[p.number[own]+1]++
		into.links = append(into.links, link{uint32(a), other, float32(p.least[a])})
	}
	for v := range p.time {
		into.first[v+1] += into.first[v]
	}
}

// lay prepares tables along some axes, and returns the work.
func (p *pricedGraph) lay(axes []int, cells int, nearest bool) int64 {
	p.scales, p.clockTable.scale = p.scales[:0], nil
	for _, number := range axes {
		x, own := p.axes[number], cells
		if x.resource == p.clock.resource {
			if own = min(cells, clockCells); nearest {
				own = min(cells, roughClockCells)
			}
		}
		s, on := &p.laid[number], newGrid(x, own, nearest)
		if p.scales = append(p.scales, s); s.axis != x || s.grid != on || s.slope != p.costWeight*x.slope {
			s.lay(p, x, on)
		}
	}
	return int64(layWork * len(axes) * (len(p.out.links) + len(p.time)))
}

// window is the paths whose origins lie in a range, and the range of vertices that they can visit.
type window struct {
	earliest, latest int64
	first, end       uint32
}

// windows cuts the origins into about `split` windows for each length of the clock's limit. With 0
// there is only one. Shift, from 0 to 1, moves the cuts.
func (p *pricedGraph) windows(split int, shift float64) (windows []window) {
	length := int64(math.MaxInt64 / 2)
	if split > 0 {
		length = p.clock.limit/int64(split) + 1
	}
	from := func(time int64) uint32 {
		return uint32(sort.Search(len(p.time), func(v int) bool { return p.time[v] >= time }))
	}
	slot := func(origin int64) int64 {
		return (origin - p.origins[0] + int64(shift*float64(min(length, p.clock.limit)))) / length
	}
	for k := 0; k < len(p.origins); k++ {
		earliest := p.origins[k]
		for k+1 < len(p.origins) && slot(p.origins[k+1]) == slot(earliest) {
			k++
		}
		windows = append(windows, window{earliest, p.origins[k], from(earliest), from(p.origins[k] + p.clock.limit + 1)})
	}
	return windows
}
