package labelling

import (
	"context"
	"math"

	"scfsolver/core/rules"
)

// worker sets the labels of one window at a time. It reuses its arrays.
type worker struct {
	ctx   context.Context
	graph *pricedGraph
	window
	// live lists the window's vertices that a path below the ceiling may visit.
	live []uint32
	// reach and reached are scratch space for finding them.
	reached []uint64
	reach   []float32
	// tables are the worker's own, and the graph's clock table.
	tables []*table
	own    [mostTables]table

	// held has the labels of each vertex of the window, as a range of labels and of their probes.
	held    []span
	labels  []label
	probes  []probe
	endings []ending

	// Only paths that cost less than ceiling are sought. A proving pass lowers it to what it drops.
	ceiling float64
	// slack is taken off every table's value.
	slack float64
	// A label's estimate must be below the limit of its stratum, which is its first cell*perCell>>16.
	limits  [strata]float32
	perCell uint32
	proving bool
	width   int
	beam
	front
	sweep sweep

	machine              rules.Machine
	bounder              rules.Bounder
	entered              []uint8
	tableWork, labelWork int64
}

// label extends the label number parent along an arc.
type label struct {
	cost        float64
	state       rules.State
	arc, parent uint32
}

const noParent = math.MaxUint32

// probe is what the tables need of a label to rule out most of its extensions.
type probe struct {
	// costs include what each table's tilt charges.
	costs [probedTables]float32
	cells [probedTables]uint16
}

const probedTables = 2

// candidate is a label at the vertex being settled. Its estimate adds the best table's value to its cost.
type candidate struct {
	label
	estimate float64
	key      rules.Key
	cells    [probedTables]uint16
}

// ending is a whole path: a label and an end.
type ending struct {
	cost       float64
	arc, label uint32
}

// The work of a label: to probe an arc, to take a move and each operation of its program, and to be kept.
const probeWork, moveWork, operationWork, keepWork = 2, 20, 2, 15

// begin turns to a window and fills its tables, for clocks that start at some origin.
func (w *worker) begin(ctx context.Context, p *pricedGraph, on window, origin int64) error {
	w.turnTo(ctx, p, on)
	if p.clockTable.scale != nil {
		w.sieve()
	} else {
		w.keepAll()
	}
	for k, s := range p.scales {
		if s == p.clockTable.scale {
			w.tables = append(w.tables, &p.clockTable)
		} else if w.tables = append(w.tables, &w.own[k]); w.fill(&w.own[k], s, origin) != nil {
			return ctx.Err()
		}
	}
	main := p.scales[0]
	w.perCell = uint32(strata << 16 / (main.limit*main.factor>>pointBits + 2))
	return nil
}

func (w *worker) turnTo(ctx context.Context, p *pricedGraph, on window) {
	w.ctx, w.graph, w.window, w.tables, w.live, w.tableWork, w.labelWork = ctx, p, on, w.tables[:0], w.live[:0], 0, 0
}

// keepAll makes all of the window's vertices live.
func (w *worker) keepAll() {
	for v := w.first; v < w.end; v++ {
		w.live = append(w.live, v)
	}
}

// mostLabels bounds the memory of a thread, at 40 bytes each.
const mostLabels = 8_000_000

// pass sets the window's labels, and tells whether it could before the worker's work passed a limit.
func (w *worker) pass(workLimit int64) (complete bool, err error) {
	w.labels, w.probes, w.endings, w.held = w.labels[:0], w.probes[:0], w.endings[:0], resize(w.held, int(w.end-w.first))
	clear(w.held)
	const workPerCheck = 1_000_000
	checkAt := w.labelWork + workPerCheck
	for _, v := range w.live {
		if w.labelWork >= checkAt {
			if checkAt = w.labelWork + workPerCheck; w.ctx.Err() != nil {
				return false, w.ctx.Err()
			}
		}
		if w.labelWork > workLimit || len(w.labels) > mostLabels {
			return false, nil
		}
		if len(w.tables[0].row(v)) > 0 {
			w.settle(v)
		}
	}
	return true, nil
}

// settle finds the labels of a vertex, once all earlier ones have theirs.
func (w *worker) settle(v uint32) {
	p, from := w.graph, len(w.labels)
	w.resetLimits()
	for _, l := range p.starts.of(v) {
		if w.holds(l.arc) {
			w.offer(v, label{p.least[l.arc], p.arrivals[l.arc].state, l.arc, noParent})
		}
	}
	k := p.in.first[v]
	for ; k < p.in.first[v+1] && p.in.links[k].vertex >= w.first; k++ {
		if parents := w.held[p.in.links[k].vertex-w.first]; parents.from < parents.end {
			w.extend(k, parents.from, parents.end, v)
		}
	}
	w.labelWork += probeWork * int64(4+k-p.in.first[v])
	if w.proving {
		w.keepFront()
	} else {
		w.keepBeam()
	}
	if len(w.labels) > from {
		w.held[v-w.first] = span{uint32(from), uint32(len(w.labels))}
		w.finish(v, from)
	}
}

func (w *worker) resetLimits() {
	for k := range w.limits {
		w.limits[k] = float32(w.ceiling + w.slack)
	}
}

func (w *worker) stratum(cell uint32) uint32 { return cell * w.perCell >> 16 % strata }

// extend takes a range of labels along a link into a vertex.
func (w *worker) extend(k, from, end, head uint32) {
	p, l := w.graph, w.graph.in.links[k]
	main, second := w.tables[0], w.tables[min(1, len(w.tables)-1)]
	row, offset, mask, least := main.row(head), uint32(main.in[k].offset), main.in[k].mask(), l.least+main.in[k].charge
	w.labelWork += probeWork * int64(2+end-from)
	for i, parent := range w.probes[from:end] {
		cell := uint32(parent.cells[0]&mask) + offset
		if cell >= uint32(len(row)) {
			continue
		}
		limit := w.limits[w.stratum(cell)]
		if row[cell] >= limit-(parent.costs[0]+least) {
			continue
		}
		if j := second.in[k]; second.at(head, uint32(parent.cells[1]&j.mask())+uint32(j.offset)) >= limit-(parent.costs[1]+l.least+j.charge) {
			continue
		}
		number, sequence := from+uint32(i), &p.sequences[p.arcs[l.arc].sequence]
		state, cost := w.machine.Follow(p.set, sequence, w.labels[number].state)
		if w.labelWork += moveWork + operationWork*sequence.Operations; cost < math.MaxFloat64 {
			w.offer(head, label{w.labels[number].cost + p.price[l.arc] + p.costWeight*cost, state, l.arc, number})
		}
	}
}

// mask keeps the cell at an arc's tail, if the arc does.
func (j jump) mask() uint16 { return uint16((uint32(j.room) + 1) >> 16 * kept) }

// offer looks a label up in the tables, and passes it on if it may still end below the ceiling.
func (w *worker) offer(v uint32, l label) {
	c := candidate{label: l}
	rest := w.lookUp(v, l.state, &c.cells)
	if c.estimate = l.cost + float64(rest) - w.slack; c.estimate >= w.ceiling {
		return
	}
	if c.key = w.graph.set.Key(l.state); w.proving {
		w.gather(&c)
	} else {
		w.insert(&c)
	}
}

// lookUp returns the highest value that the tables have for a state, and notes its cells.
func (w *worker) lookUp(v uint32, state rules.State, cells *[probedTables]uint16) float32 {
	rest := float32(math.Inf(-1))
	for k, t := range w.tables {
		cell := uint32(0)
		if t.resource != noResource {
			cell = uint32(t.cell(int64(w.graph.set.Value(&state, t.resource)), v))
		}
		if value := t.at(v, cell) + float32(t.charged(w.graph.set, state)); value > rest {
			rest = value
		}
		for ; k < probedTables; k++ { // a missing second table repeats the first
			cells[k] = uint16(cell)
		}
	}
	return rest
}

func (w *worker) keep(c *candidate) {
	own := probe{cells: c.cells}
	for k := range own.costs {
		own.costs[k] = float32(c.cost + w.tables[min(k, len(w.tables)-1)].charged(w.graph.set, c.state))
	}
	w.labels, w.probes = append(w.labels, c.label), append(w.probes, own)
	w.labelWork += keepWork
}

// mostEndings is how many paths of a window may have the same end.
const mostEndings = 4

// finish notes the cheapest paths through each end of a vertex, whose labels are the last ones.
func (w *worker) finish(v uint32, from int) {
	p := w.graph
	for _, l := range p.ends.of(v) {
		first, limit, sequence := len(w.endings), w.ceiling, &p.sequences[p.arcs[l.arc].sequence]
		w.labelWork += probeWork * int64(len(w.labels)-from)
		for number := len(w.labels) - 1; number >= from; number-- {
			own := &w.labels[number]
			if own.cost+p.least[l.arc] >= limit {
				continue
			}
			w.labelWork += moveWork + operationWork*sequence.Operations
			_, cost := w.machine.Follow(p.set, sequence, own.state)
			if cost > math.MaxFloat64 {
				continue
			}
			if cost = own.cost + p.price[l.arc] + p.costWeight*cost; cost >= limit {
				continue
			}
			w.endings = append(w.endings[:min(len(w.endings), first+mostEndings-1)], ending{cost, l.arc, uint32(number)})
			for k := len(w.endings) - 1; k > first && cost < w.endings[k-1].cost; k-- {
				w.endings[k-1], w.endings[k] = w.endings[k], w.endings[k-1]
			}
			if len(w.endings) == first+mostEndings {
				limit = w.endings[len(w.endings)-1].cost
			}
		}
	}
}
