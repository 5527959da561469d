package presolve

import (
	"math"
	"slices"

	"scfsolver/core/classify"
	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// builder assembles the network.
type builder struct {
	*Reduced
	// entries has a tariff for each edge of the instance, with its set rows and without costs.
	entries graph.Tariffs
	// limiting marks the set rows whose upper bounds limit each of their edges.
	limiting []bool
	// latest is the last tariff that began with each set row, and then the last with none. Copies of one graph can share theirs.
	latest []int32
	local  []uint32 // a vertex's number in its subgraph
}

const noRow = -1

func (r *Reduced) build() {
	r.Network = &graph.Network{Tariffs: graph.NewTariffs(), Limits: &graph.EdgeLimits{}}
	b := builder{Reduced: r, local: make([]uint32, len(r.instance.Balance))}
	b.indexEntries()
	b.reserve()
	for i := range r.Structure.Subgraphs {
		b.addSubgraph(&r.Structure.Subgraphs[i])
	}
	if loops := r.Structure.Loops; len(loops) > 0 {
		b.addParallel(loops, math.Inf(1), noRow)
	}
	r.Network.Rows = r.rows
}

// indexEntries sorts by counting, as graph.GroupBy does, but without a second copy of the entries.
func (b *builder) indexEntries() {
	start := make([]int64, len(b.instance.Tail)+2)
	for row, origin := range b.rowOrigins {
		limiting := b.rows[row].Hard()
		for _, m := range b.members(origin.lower) {
			start[m.edge+2]++
			limiting = limiting && m.weight > 0
		}
		b.limiting = append(b.limiting, limiting)
	}
	for edge := range b.instance.Tail {
		start[edge+2] += start[edge+1]
	}
	rows, weights := make([]int32, start[len(start)-1]), make([]float64, start[len(start)-1])
	for row, origin := range b.rowOrigins {
		for _, m := range b.members(origin.lower) {
			rows[start[m.edge+1]], weights[start[m.edge+1]] = int32(row), m.weight
			start[m.edge+1]++
		}
	}
	b.entries, b.latest = graph.Tariffs{Start: start, Row: rows, Weight: weights}, make([]int32, len(b.rows)+1)
}

// implied is the least upper bound on an edge that the rows imply.
func (b *builder) implied(edge int32) float64 {
	least := math.Inf(1)
	rows, weights := b.entries.Entries(edge)
	for k, row := range rows {
		if b.limiting[row] {
			least = min(least, b.rows[row].Upper/weights[k])
		}
	}
	return least
}

// reserve gives the arrays by edge all the room that they can need, which spares copying them as they grow.
func (b *builder) reserve() {
	edges, limits := len(b.Structure.Loops), b.Network.Limits
	for _, part := range b.Structure.Subgraphs {
		edges += len(part.Edges) + len(part.Sources) + len(part.Sinks)
	}
	limits.Lower, limits.Capacity, limits.Real = make([]float64, 0, edges), make([]float64, 0, edges), make([]bool, 0, edges)
	b.edgeOrigin = make([]int32, 0, edges)
}

func newSubgraph(shape graph.Shape, supply float64, edges int) *graph.Subgraph {
	return &graph.Subgraph{Shape: shape, Supply: supply, First: []uint32{0, 0}, Head: make([]uint32, 0, edges), EdgeTariff: make([]int32, 0, edges)}
}

func (b *builder) isReal(edge int32) bool { return b.instance.Domain[edge] == graph.Real }

func (b *builder) hasRule(edge int32) bool { return b.rules != nil && b.moves[edge] != rules.Free }

func (b *builder) addBalanceRow(vertex int32) int32 {
	amount := math.Abs(b.instance.Balance[vertex])
	b.rows = append(b.rows, graph.HardRow(amount, amount))
	b.rowOrigins = append(b.rowOrigins, rowOrigin{boundOrigin{none, none}, vertex})
	return int32(len(b.rows) - 1)
}

// findBypass returns the place of a subgraph's bypass among its edges, or -1. An integer bypass
// must be sure to get a whole flow.
func (b *builder) findBypass(part *classify.Subgraph, whole bool) int {
	if part.Shape == graph.Cyclic && b.rules == nil || len(part.Sources) != 1 || len(part.Sinks) != 1 || len(part.Edges) < 2 {
		return -1
	}
	in := b.instance
	return slices.IndexFunc(part.Edges, func(e int32) bool {
		own := b.bounds(int64(e))
		return in.Tail[e] == int64(part.Sources[0]) && in.Head[e] == int64(part.Sinks[0]) && in.Cost[e] == 0 &&
			!b.hasRule(e) && own.lower == 0 && own.upper >= part.Supply && b.entries.Start[e] == b.entries.Start[e+1] && (whole || b.isReal(e))
	})
}

func (b *builder) addSubgraph(part *classify.Subgraph) {
	whole, ruled := !slices.ContainsFunc(part.Edges, b.isReal), slices.ContainsFunc(part.Edges, b.hasRule)
	if ruled = ruled || b.rules != nil && part.Shape == graph.Cyclic; ruled && part.Shape == graph.Parallel {
		part.Shape = graph.Acyclic
	}
	edges, place := part.Edges, b.findBypass(part, whole && part.Supply == math.Trunc(part.Supply))
	if place >= 0 {
		edges = slices.Concat(edges[:place], edges[place+1:])
	}
	// One balance of a subgraph follows from the others, and needs no row.
	entryRows, exitRows := slices.Repeat([]int32{noRow}, len(part.Sources)), slices.Repeat([]int32{noRow}, len(part.Sinks))
	if len(part.Sinks) > 1 {
		for i, sink := range part.Sinks {
			exitRows[i] = b.addBalanceRow(sink)
		}
	}
	if (len(part.Sinks) == 1 || len(part.Sources) > 1) && (place < 0 || b.canExceedSupply(part, edges)) {
		for i, source := range part.Sources {
			entryRows[i] = b.addBalanceRow(source)
		}
		if row := &b.rows[entryRows[0]]; place >= 0 {
			row.Lower, row.CountsPaths = math.Inf(-1), whole
		}
	} else if place >= 0 && b.keepsRows {
		entryRows[0] = b.addBalanceRow(part.Sources[0])
		b.rows[entryRows[0]] = graph.FreeRow()
	}
	var subgraph *graph.Subgraph
	if part.Shape == graph.Parallel {
		subgraph = b.addParallel(edges, part.Supply, entryRows[0])
	} else if subgraph = b.addStates(part, edges, entryRows); subgraph == nil {
		if subgraph = b.addGeneral(part, edges, entryRows, exitRows, whole); ruled {
			b.attachRules(subgraph)
		}
	}
	if place >= 0 {
		b.bypasses = append(b.bypasses, bypass{part.Edges[place], entryRows[0], subgraph})
		b.Counts.Bypasses++
	}
}

func (b *builder) attachRules(s *graph.Subgraph) {
	s.Rules, s.Move = b.rules, make([]int32, len(s.Head))
	for k, edge := range b.edgeOrigin[s.FirstEdge:] {
		if edge != none {
			s.Move[k] = b.moves[edge]
		}
	}
	if vertices := b.localVertices[s]; s.HasCircles() && b.instance.Once != nil {
		s.Once = make([]bool, s.Vertices())
		for k, vertex := range vertices {
			s.Once[len(vertices)-k] = b.instance.Once[vertex]
		}
	}
}

func (b *builder) canExceedSupply(part *classify.Subgraph, edges []int32) bool {
	total := 0.0
	for _, edge := range edges {
		total += b.bounds(int64(edge)).upper
	}
	return part.Shape != graph.Parallel || total > part.Supply
}

func (b *builder) addParallel(edges []int32, supply float64, balanceRow int32) *graph.Subgraph {
	s := newSubgraph(graph.Parallel, supply, len(edges))
	s.First = append(s.First, uint32(len(edges)))
	for _, edge := range edges {
		own := b.bounds(int64(edge))
		b.store(s, edge, 0, b.addTariff(edge, balanceRow), own.lower, own.upper, b.isReal(edge))
	}
	b.Network.Add(s)
	return s
}

// addGeneral numbers the vertices against their topological order, between a new sink and source.
func (b *builder) addGeneral(part *classify.Subgraph, edges, entryRows, exitRows []int32, whole bool) *graph.Subgraph {
	in, count := b.instance, len(part.Vertices)
	for k, vertex := range part.Vertices {
		b.local[vertex] = uint32(count - k)
	}
	out := graph.GroupBy(count+1, len(edges), func(k int) int { return int(b.local[in.Tail[edges[k]]]) })
	s := newSubgraph(part.Shape, part.Supply, len(edges)+len(entryRows)+len(exitRows))
	b.localVertices[s] = part.Vertices
	for v := 1; v <= count; v++ {
		for _, k := range out.Of(v) {
			edge, own := edges[k], b.bounds(int64(edges[k]))
			if own.upper >= b.implied(edge) || part.Shape == graph.Acyclic && own.upper >= part.Supply {
				own.upper = math.Inf(1)
			}
			b.store(s, edge, b.local[in.Head[edge]], b.sharedTariff(edge, b.cost(edge)), own.lower, own.upper, b.isReal(edge))
		}
		if balance := in.Balance[part.Vertices[count-v]]; balance < 0 {
			s.Exits = append(s.Exits, graph.Exit{Edge: uint32(len(s.Head)), Demand: -balance})
			b.addTerminal(s, 0, exitRows[len(exitRows)-len(s.Exits)], whole)
		}
		s.First = append(s.First, uint32(len(s.Head)))
	}
	for i, source := range part.Sources {
		b.addTerminal(s, b.local[source], entryRows[i], whole)
	}
	s.First = append(s.First, uint32(len(s.Head)))
	b.Network.Add(s)
	return s
}

func (b *builder) cost(edge int32) float64 { return b.instance.Sense() * b.instance.Cost[edge] }

func (b *builder) addTariff(edge, balanceRow int32) int32 {
	table := &b.Network.Tariffs
	rows, weights := b.entries.Entries(edge)
	if table.Row, table.Weight = append(table.Row, rows...), append(table.Weight, weights...); balanceRow != noRow {
		return table.Add(b.cost(edge), graph.Entry{Row: balanceRow, Weight: 1})
	}
	return table.Add(b.cost(edge))
}

func (b *builder) sharedTariff(edge int32, cost float64) int32 {
	rows, weights := b.entries.Entries(edge)
	table, latest := &b.Network.Tariffs, &b.latest[len(b.limiting)]
	if len(rows) > 0 {
		latest = &b.latest[rows[0]]
	}
	if known, knownWeights := table.Entries(*latest); table.Cost[*latest] != cost || !slices.Equal(known, rows) || !slices.Equal(knownWeights, weights) {
		*latest = b.addTariff(edge, noRow)
		table.Cost[*latest] = cost
	}
	return *latest
}

// addTerminal adds an edge at the subgraph's own source or sink. Its flow is a balance, or what
// the bypass leaves of one, so it is whole if the other edges all are.
func (b *builder) addTerminal(s *graph.Subgraph, head uint32, row int32, whole bool) {
	tariff := graph.Neutral
	if row != noRow {
		tariff = b.Network.Tariffs.Add(0, graph.Entry{Row: row, Weight: 1})
	}
	b.store(s, none, head, tariff, 0, math.Inf(1), !whole)
}

func (b *builder) store(s *graph.Subgraph, origin int32, head uint32, tariff int32, lower, capacity float64, real bool) {
	limits := b.Network.Limits
	s.Head, s.EdgeTariff, b.edgeOrigin = append(s.Head, head), append(s.EdgeTariff, tariff), append(b.edgeOrigin, origin)
	limits.Lower, limits.Capacity, limits.Real = append(limits.Lower, lower), append(limits.Capacity, capacity), append(limits.Real, real)
}
