package labelling

import (
	"context"
	"math"

	"scfsolver/core/internal/kernel"
	"scfsolver/core/internal/parallel"
)

// Engine runs passes over some graphs. Its results do not depend on the number of threads, nor on
// earlier passes. It is not safe for concurrent use.
type Engine struct {
	// graphs are those of the present pass: the plain ones, or the layered ones.
	graphs, plain, layered []pricedGraph
	workers                []worker
}

// NewEngine returns an engine that uses up to the given number of threads.
func NewEngine(graphs []*Graph, threads int) *Engine {
	e := &Engine{plain: make([]pricedGraph, len(graphs)), layered: make([]pricedGraph, len(graphs)), workers: make([]worker, max(threads, 1))}
	for i, g := range graphs {
		e.plain[i].Graph = g
	}
	return e
}

// Query says what a pass looks for.
type Query struct {
	// Prices returns a price for each edge of a graph's subgraph, which is infinite where no path may
	// go. Calls that run at once have different threads. The list is read before that thread's next call.
	Prices func(thread, graph int) []float64
	// CostWeight is 1, or 0 to ignore what the rules charge.
	CostWeight float64
	// Below is the cost that the paths returned must stay under.
	Below float64
	// Wanted marks the rows for which a good path is sought.
	Wanted []bool
	Effort
	// Aims is by graph.
	Aims []Aim
}

// Effort is how hard a pass tries.
type Effort struct {
	// Split is the number of windows for each length of the clock's limit, or 0 for a single window.
	// Shift, from 0 to 1, moves the cuts between them.
	Split int
	Shift float64
	// Width is the labels that a heuristic pass keeps in each stratum of a vertex. With 0 the pass proves.
	Width int
	// Layered takes the graphs with a layer for each value of their small counts.
	Layered bool
	// Survey ranks the axes of the graphs that have no ranking. Otherwise they are taken as declared.
	Survey bool
	// WorkPerEdge is the budget of a proving pass.
	WorkPerEdge float64
}

// Aim is what earlier passes have shown of a graph.
type Aim struct {
	// Ceiling is the cost from which paths are of no interest.
	Ceiling float64
	// Axes is the ranking of an earlier Result, and Tolls are its tolls.
	Axes  []int
	Tolls []float64
}

// Result is what a pass found in one graph.
type Result struct {
	// Paths are the cheapest first.
	Paths []Path
	// Best is the least cost found below the ceiling, or else the ceiling.
	Best float64
	// Bound is at most the cost of any path, and at most Best. After a heuristic pass it is minus
	// infinity, unless the graph has an automaton.
	Bound float64
	// Axes ranks the graph's axes, the one with the best completion bounds first.
	Axes []int
	// Tolls are those that an automaton should charge next, for the counts that it forgets.
	Tolls []float64
	// HasClock tells whether passes can have more than one window, and Layers how many a layered graph has.
	HasClock bool
	Layers   int
	// The work is that of the tables, of the labels, and of ranking the axes.
	TableWork, LabelWork, SurveyWork int64
}

// job is a window of a graph, and what is known of it.
type job struct {
	graph int
	window
	routes               []route
	best, bound          float64
	tableWork, labelWork int64
	// width is that of the last proving pass, lastWork what it took, and budget what the window may still take.
	width            int
	lastWork, budget int64
}

// Run makes one pass.
func (e *Engine) Run(ctx context.Context, q *Query) ([]Result, error) {
	if e.graphs = e.plain; q.Layered {
		e.graphs = e.layered
	}
	results, windows := make([]Result, len(e.graphs)), make([][]window, len(e.graphs))
	err := parallel.For(ctx, len(e.workers), len(e.graphs), func(thread, i int) (err error) {
		p, r := &e.graphs[i], &results[i]
		if g := e.plain[i].Graph; g.states != nil {
			*r = e.workers[thread].sweep.search(ctx, g, q.Prices(thread, i), q, q.Aims[i])
			return ctx.Err()
		}
		if p.Graph == nil {
			p.Graph = e.plain[i].withLayers()
		}
		p.reprice(q.Prices(thread, i), q.CostWeight)
		windows[i], r.Axes, r.TableWork = p.windows(q.Split, q.Shift), q.Aims[i].Axes, arcWork*int64(len(p.arcs))
		if r.HasClock, r.Layers = p.clock.resource != noResource, e.plain[i].layers(); r.Axes == nil {
			if r.Axes, err = e.workers[thread].rankAxes(ctx, p, windows[i], q.Survey, &r.SurveyWork); err != nil {
				return err
			}
		}
		axes, cells := p.tablesFor(q.Effort, r.Axes)
		r.TableWork += p.lay(axes, cells, q.Width > 0)
		if q.Split > 0 {
			err = e.workers[thread].fillClockTable(ctx, p, &r.TableWork)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var jobs []*job
	for i, own := range windows {
		for _, on := range own {
			jobs = append(jobs, &job{graph: i, window: on, best: q.Aims[i].Ceiling, bound: math.Inf(-1)})
		}
	}
	if q.Width > 0 {
		err = e.each(ctx, jobs, func(w *worker, j *job) error { return w.search(ctx, &e.graphs[j.graph], j, q) })
	} else {
		err = e.prove(ctx, jobs, q)
	}
	if err != nil {
		return nil, err
	}
	return results, e.collect(ctx, jobs, q, results)
}

func (e *Engine) each(ctx context.Context, jobs []*job, work func(*worker, *job) error) error {
	threads, size := len(e.workers), 0
	for _, j := range jobs {
		size += int(j.end - j.first)
	}
	if size < threadedVertices {
		threads = 1
	}
	return parallel.For(ctx, threads, len(jobs), func(thread, k int) error {
		w, j := &e.workers[thread], jobs[k]
		err := work(w, j)
		j.tableWork, j.labelWork = j.tableWork+w.tableWork, j.labelWork+w.labelWork
		return err
	})
}

// threadedVertices is the size of all windows from which a pass is worth waking other threads for.
const threadedVertices = 300

func (e *Engine) collect(ctx context.Context, jobs []*job, q *Query, results []Result) error {
	routes := make([][]route, len(results))
	for i := range results {
		if e.plain[i].states == nil {
			results[i].Best, results[i].Bound = q.Aims[i].Ceiling, q.Aims[i].Ceiling
		}
	}
	for _, j := range jobs {
		r := &results[j.graph]
		r.Best, r.Bound, routes[j.graph] = min(r.Best, j.best), min(r.Bound, j.bound), append(routes[j.graph], j.routes...)
		r.TableWork, r.LabelWork = r.TableWork+j.tableWork, r.LabelWork+j.labelWork
	}
	return parallel.For(ctx, len(e.workers), len(results), func(_, i int) error {
		if routes[i] != nil {
			results[i].Paths = e.graphs[i].paths(routes[i], q.Wanted)
		}
		return nil
	})
}

// tablesFor returns the axes of a pass's tables, and the length of their rows.
func (p *pricedGraph) tablesFor(effort Effort, ranked []int) (axes []int, cells int) {
	count := min(max(len(p.axes)/2, heuristicTables), mostTables-2)
	if effort.Width == 0 {
		count++
	}
	for k, number := range ranked {
		// All windows share the clock's table, which so costs next to nothing.
		if k < count || effort.Split > 0 && p.axes[number].resource == p.clock.resource {
			axes = append(axes, number)
		}
	}
	if effort.Width > 0 {
		return axes, min(heuristicCells*effort.Width, mostHeuristicCells)
	}
	cells = mostTableCells / len(axes) / max(len(p.time), 1) / kernel.BlockCells * kernel.BlockCells
	return axes, min(max(cells, kernel.BlockCells), mostCells)
}

const (
	// A heuristic pass has tables along the best heuristicTables axes, in short rows, and along one more
	// if there are many. A proving one has yet another, in rows as long as memory allows. Both may add the clock's.
	heuristicTables, mostTables = 2, 5
	// Short rows round paths that just fit into ones that do not, so they grow with the beam.
	heuristicCells, mostHeuristicCells = 64, 320
	// mostTableCells bounds the memory of a thread's tables, at 4 bytes each.
	mostTableCells = 1 << 26
)

// search is the heuristic pass of a window.
func (w *worker) search(ctx context.Context, p *pricedGraph, j *job, q *Query) error {
	origin := j.latest
	if q.Split > 0 { // no bound is needed, and the middle errs least
		origin = (j.earliest + j.latest) / 2
	}
	w.proving, w.width, w.ceiling, w.slack = false, q.Width, j.best, 0
	if err := w.begin(ctx, p, j.window, origin); err != nil {
		return err
	}
	if _, err := w.pass(math.MaxInt64); err != nil {
		return err
	}
	w.report(j, q)
	return nil
}

// report adds the paths of a pass to its job, also if the pass was not complete.
func (w *worker) report(j *job, q *Query) {
	if j.routes = append(j.routes, w.routes(q)...); len(w.endings) > 0 {
		j.best = min(j.best, w.endings[0].cost)
	}
}
