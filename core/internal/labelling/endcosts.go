package labelling

import (
	"math"
	"slices"
	"sync/atomic"

	"scfsolver/core/rules"
)

// endCosts tabulates what the judged ends cost at the least, by the clock and by the cell of one axis.
// No price changes that, so a row is worked out once, when it is first needed.
type endCosts struct {
	graph *Graph
	axis  *axis
	grid
	// phased tells that cells have a phase of any size.
	phased bool
	// A row serves clockStep values of the clock, and is worked out for every cellStep-th cell.
	clockStep, levels, cellStep int64
	rows                        []atomic.Pointer[[]float32]
}

// The evaluations of rules that one table of ends may take: some for each arc, within bounds. Each
// takes about 100 ns.
const (
	evaluationsPerArc                 = 200
	leastEvaluations, mostEvaluations = 1 << 20, 1 << 23
	// cellsPerEvaluation bounds its memory.
	cellsPerEvaluation = 2
)

// endKey has all that decides a table of ends. A graph shares its axes with its layered form, which has another budget.
type endKey struct {
	grid
	budget int64
}

func (g *Graph) endCostsOn(x *axis, on grid, phased bool) *endCosts {
	budget := int64(min(max(evaluationsPerArc*len(g.arcs), leastEvaluations), mostEvaluations))
	if known, is := x.endCosts.Load(endKey{on, budget}); is {
		return known.(*endCosts)
	}
	e := &endCosts{graph: g, axis: x, grid: on, phased: phased, clockStep: g.clock.limit/mostCells + 1, cellStep: 1}
	if phased { // the axis is the clock
		e.clockStep = g.clock.limit + 1
	}
	cells := e.cells()
	for {
		e.levels = g.clock.limit/e.clockStep + 1
		rows, evaluated := int64(g.judgedCount)*e.levels, (cells-1)/e.cellStep+1
		tooLarge := rows*cells > cellsPerEvaluation*budget && e.levels > 1
		if !tooLarge && (rows*evaluated <= budget || e.levels*evaluated == 1) {
			break
		}
		if tooLarge || e.levels > evaluated {
			e.clockStep *= 2
		} else {
			e.cellStep *= 2
		}
	}
	e.rows = make([]atomic.Pointer[[]float32], int64(g.judgedCount)*e.levels)
	known, _ := x.endCosts.LoadOrStore(endKey{on, budget}, e)
	return known.(*endCosts)
}

func (e *endCosts) cells() int64 { return (e.axis.limit*e.factor+wholeCell-1)>>pointBits + 1 }

// row returns by cell the finite costs of a judged sequence, from a clock that stands at least at some
// value, and then a block of infinities.
func (e *endCosts) row(sequence uint32, clock int64, bounder *rules.Bounder) []float32 {
	g, level := e.graph, clock/e.clockStep
	place := &e.rows[int64(g.judged[sequence])*e.levels+level]
	if known := place.Load(); known != nil {
		return *known
	}
	least := make([]int64, len(g.set.Resources))
	row := make([]float32, (e.cells()-1)/e.cellStep+1)
	evaluate := func(k int) {
		for _, resource := range e.axis.above {
			least[resource] = e.valueIn(int64(k) * e.cellStep)
		}
		if g.clock.resource != noResource && !e.phased {
			least[g.clock.resource] = level * e.clockStep
			if e.axis.belowClock && !e.nearest {
				least[g.clock.resource] = max(level*e.clockStep, e.valueIn(int64(k)*e.cellStep))
			}
		}
		if x := e.axis; x.slope > 0 {
			row[k] = float32(bounder.LeastCostBeyond(g.set, &g.sequences[sequence], least, x.tilted, x.slope))
		} else {
			row[k] = float32(bounder.LeastCostFrom(g.set, &g.sequences[sequence], least))
		}
	}
	evaluate(0)
	evaluate(len(row) - 1)
	fillBetween(row, 0, len(row)-1, evaluate)
	var cells []float32
	for cell := int64(0); cell < e.cells() && row[cell/e.cellStep] <= math.MaxFloat32; cell++ {
		cells = append(cells, row[cell/e.cellStep])
	}
	cells = slices.Concat(cells, endless[:])
	place.Store(&cells)
	return cells
}

// valueIn returns the least value in a cell, or for a heuristic the usual one.
func (e *endCosts) valueIn(cell int64) int64 {
	if e.nearest && !e.phased {
		return min(cell<<pointBits/e.factor, e.axis.limit)
	}
	point := cell << pointBits
	if e.phased && e.factor < wholeCell {
		point = max(point-wholeCell, 0)
	}
	return (point + e.factor - 1) / e.factor
}

// fillBetween completes a row that never falls, and so is flat between equal entries.
func fillBetween(row []float32, from, to int, evaluate func(int)) {
	if row[from] == row[to] {
		for k := from + 1; k < to; k++ {
			row[k] = row[from]
		}
	} else if middle := (from + to) / 2; middle > from {
		evaluate(middle)
		fillBetween(row, from, middle, evaluate)
		fillBetween(row, middle, to, evaluate)
	}
}
