package labelling

import (
	"math"
	"slices"

	"scfsolver/core/internal/kernel"
)

// table has a row for each vertex of a window: by the cell of one axis, the cheapest way on to the
// sink that keeps the limits of that axis and of the clock. Rows never fall. It reuses its arrays.
type table struct {
	*scale
	// cells has a block of infinities before the first row, and after each.
	cells []float32
	// rows is by vertex, from the first.
	first uint32
	rows  []span
	runs  []kernel.Run
}

type span struct{ from, end uint32 }

const block = kernel.BlockCells

var (
	endless = [block]float32(slices.Repeat([]float32{float32(math.Inf(1))}, block))
	zeros   = append(make([]float32, mostCells), endless[:]...)
)

// The work of a table: for each row, for each arc, and for each block that an arc lowers.
const rowWork, linkWork, blockWork = 50, 5, 2

// rowsPerCheck is how many vertices pass between looks at the context.
const rowsPerCheck = 256

func (t *table) row(vertex uint32) []float32 {
	own := t.rows[vertex-t.first]
	return t.cells[own.from:own.end]
}

// at returns a cell of a vertex's row, which may lie beyond its end.
func (t *table) at(vertex, cell uint32) float32 {
	own := t.rows[vertex-t.first]
	return t.cells[min(own.from+cell, own.end)]
}

// fill takes every path's clock to have started at origin. That gives a bound if none starts later.
func (w *worker) fill(t *table, s *scale, origin int64) error {
	p := w.graph
	t.scale, t.first, t.rows, t.cells = s, w.first, resize(t.rows, int(w.end-w.first)), append(t.cells[:0], endless[:]...)
	clear(t.rows)
	for k := len(w.live) - 1; k >= 0; k-- {
		if k%rowsPerCheck == 0 && w.ctx.Err() != nil {
			return w.ctx.Err()
		}
		v, most := w.live[k], s.limit
		if s.belowClock {
			most = min(most, p.time[v]-w.earliest)
		}
		w.listInnerRuns(t, v)
		w.addEndRuns(t, v, max(p.time[v]-origin, 0))
		if len(t.runs) == 0 {
			continue
		}
		used, length := len(t.cells), int(s.cell(most, v)+block)/block*block
		w.tableWork += int64(rowWork + len(t.runs)*(linkWork+blockWork*length/block))
		t.cells = slices.Grow(t.cells, length+block)[:used+length]
		kernel.Best.Envelope(t.cells[used:], t.runs)
		for length > 0 && t.cells[used+length-block] > math.MaxFloat32 {
			length -= block
		}
		t.cells, t.rows[v-w.first] = t.cells[:used+length+block], span{uint32(used), uint32(used + length)}
		*(*[block]float32)(t.cells[used+length:]) = endless
	}
	return nil
}

// flat returns the run of some cells of one value.
func flat(cells uint16, value float32) kernel.Run {
	return kernel.Run{First: &zeros[mostCells-cells], Length: uint32(cells), Add: value}
}

func (w *worker) listInnerRuns(t *table, v uint32) {
	links, first, end := w.graph.out.of(v), w.first, w.end
	jumps, rows, cells := t.out[w.graph.out.first[v]:][:len(links)], t.rows, t.cells
	runs, count := resize(t.runs, len(links)), 0
	for k := range links {
		l, j := &links[k], jumps[k]
		if l.vertex >= end {
			break
		}
		ahead := rows[l.vertex-first]
		from := ahead.from + uint32(j.offset)
		if from >= ahead.end {
			continue
		}
		if j.room == kept {
			runs[count] = kernel.Run{First: &cells[from], Length: ahead.end - from, Add: l.least + j.charge}
		} else {
			runs[count] = flat(j.room, l.least+j.charge+cells[from])
		}
		count++
	}
	t.runs = runs[:count]
}

func (w *worker) addEndRuns(t *table, v uint32, clock int64) {
	p := w.graph
	for k := p.ends.first[v]; k < p.ends.first[v+1]; k++ {
		l := p.ends.links[k]
		sequence := p.arcs[l.arc].sequence
		if clock+p.clock.guard[sequence] > p.clock.limit {
			continue
		}
		if p.judged[sequence] < 0 {
			t.runs = append(t.runs, flat(t.ends[k].room, l.least))
			continue
		}
		costs := t.endCosts.row(sequence, clock, &w.bounder)
		run := kernel.Run{First: &costs[0], Length: uint32(len(costs) - block), Add: float32(p.price[l.arc])}
		if p.costWeight == 0 {
			run = flat(uint16(run.Length), l.least)
		}
		t.runs = append(t.runs, run)
	}
}
