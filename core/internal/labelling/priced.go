package labelling

import (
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
	// origins has those of the starts, in order, and each once.
	origins []int64
	// margin covers the rounding errors of sums in float32.
	margin float64
	scales []scale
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
const arcWork, layWork = 25, 10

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
	p.link()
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
	mostMass, mostDepth := 0.0, int32(0)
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
	p.margin = float64(mostDepth+8) * (mostMass*0x1p-23 + math.SmallestNonzeroFloat32)
	p.number, p.time = resize(p.number, p.vertices), p.time[:0]
	for v, depth := range p.depth {
		if p.number[v] = uint32(len(p.time)); depth > 0 {
			p.time = append(p.time, p.clock.time[v])
		}
	}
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

	p.origins = p.origins[:0]
	for _, l := range p.starts.links {
		p.origins = append(p.origins, p.arrivals[l.arc].origin)
	}
	slices.Sort(p.origins)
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
	p.scales, p.clockTable.scale = resize(p.scales[:cap(p.scales)], len(axes)), nil
	for k, number := range axes {
		x, own := p.axes[number], cells
		if x.resource == p.clock.resource {
			own = min(cells, clockCells)
		}
		p.scales[k].lay(p, x, newGrid(x, own, nearest))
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
