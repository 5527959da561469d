package crew

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"scfsolver/core/checkpoint"
	"scfsolver/core/column"
	"scfsolver/core/internal/parallel"
)

// codec is the solve.Codec of a crew problem. A route is a group and its tasks, as numbering
// takes them. Its edges only save searching for the path, while the graph is the same. A solution
// is the shifts that are not locked, with the impossible tasks as its notes.
type codec struct {
	*model
	relaxed bool
	threads int
	former  *Problem
}

func (s codec) Fingerprint() (checkpoint.Fingerprint, error) {
	var locked []map[string]any
	for _, shift := range s.locked {
		locked = append(locked, map[string]any{"group": shift.Group, "tasks": shift.Tasks, "rides": shift.Rides})
	}
	document := map[string]any{"crew": s.Problem, "locked": locked}
	if s.replanCost > 0 {
		var old []column.Route
		for _, shift := range s.legal {
			old = append(old, s.route(shift.duty))
		}
		document["replan_cost"], document["previous"] = s.replanCost, old
	}
	return checkpoint.OfDocument(document)
}

func (s codec) FormerFingerprint() (checkpoint.Fingerprint, error) {
	if s.former == nil {
		return s.Fingerprint()
	}
	tasks, groups := map[string]string{}, map[string]string{}
	for t, task := range s.Tasks {
		tasks[task.Name] = s.former.Tasks[t].Name
	}
	for g, group := range s.Groups {
		groups[group.Name] = s.former.Groups[g].Name
	}
	spelt := func(names []string) (former []string) {
		for _, name := range names {
			former = append(former, tasks[name])
		}
		return former
	}
	var locked []map[string]any
	for _, shift := range s.locked {
		locked = append(locked, map[string]any{"group": groups[shift.Group], "tasks": spelt(shift.Tasks), "rides": spelt(shift.Rides)})
	}
	return checkpoint.OfDocument(map[string]any{"crew": s.former, "locked": locked})
}

// TakeOver gives the impossible tasks today's names. The rest of a solution has none.
func (s codec) TakeOver(solution *checkpoint.Solution, relaxed bool) (err error) {
	var impossible []Uncovered
	if err = json.Unmarshal(solution.Notes, &impossible); err != nil {
		return err
	}
	names := map[string]string{}
	for t, task := range s.former.Tasks {
		names[task.Name] = s.Tasks[t].Name
	}
	for i := range impossible {
		impossible[i].Task = names[impossible[i].Task]
	}
	solution.Notes, _ = json.Marshal(impossible) // strings always marshal
	s.relaxed = relaxed
	solution.Objective, err = s.Verify(solution)
	return err
}

// plan reads a stored solution without the graph.
func (s codec) plan(solution *checkpoint.Solution) ([]Shift, []Uncovered, error) {
	var duties []duty
	count, known := int64(len(s.Tasks)), *s.model
	for _, route := range solution.Routes {
		if route.Group < 0 || route.Group >= len(s.Groups) || len(route.Items) == 0 || slices.Min(route.Items) < 0 || slices.Max(route.Items) >= 2*count {
			return nil, nil, errors.New("its plan has a group or a task that does not exist")
		}
		d := duty{group: route.Group, flow: route.Flow}
		for _, item := range route.Items {
			d.tasks, d.drives = append(d.tasks, int(item%count)), append(d.drives, item < count)
		}
		duties = append(duties, d)
	}
	known.impossible = nil
	err := json.Unmarshal(solution.Notes, &known.impossible)
	shifts := known.named(duties, s.relaxed)
	return shifts, known.uncoveredBy(shifts, s.relaxed), err
}

func (s codec) Verify(solution *checkpoint.Solution) (float64, error) {
	shifts, uncovered, err := s.plan(solution)
	if err != nil {
		return 0, err
	}
	report := s.check(shifts, uncovered, s.relaxed)
	return report.Objective + s.charge(shifts), report.Err()
}

func (s codec) StoreSolution(paths []column.Path) *checkpoint.Solution {
	solution, duties := &checkpoint.Solution{}, s.duties(paths, s.relaxed)
	for i, shift := range s.named(duties, s.relaxed)[len(s.locked):] {
		d := duties[i]
		d.drives = make([]bool, len(d.tasks))
		for k, name := range shift.Tasks {
			d.drives[k] = !slices.Contains(shift.Rides, name)
		}
		solution.Routes = append(solution.Routes, s.route(d))
	}
	solution.Notes, _ = json.Marshal(s.impossible) // strings always marshal
	return solution
}

func (s codec) RestoreSolution(ctx context.Context, solution *checkpoint.Solution) []column.Path {
	routes := solution.Routes
	if s.UncoveredCost != nil {
		routes = s.withShortfalls(routes)
	}
	paths, _ := s.RestoreColumns(ctx, routes)
	return paths
}

func (s codec) StoreColumn(c *column.Column) column.Route { return s.route(s.dutyOf(c)) }

// Routes are restored in batches: small ones for threads, and large ones for round trips to a cluster.
const localBatch, remoteBatch = 16, 20_000

func (s codec) RestoreColumns(ctx context.Context, routes []column.Route) ([]column.Path, error) {
	size := localBatch
	if s.network.Remote != nil {
		size = remoteBatch
	}
	batches := slices.Collect(slices.Chunk(routes, size))
	restored := make([][]column.Path, len(batches))
	err := parallel.For(ctx, s.threads, len(batches), func(_, i int) error {
		restored[i] = s.restore(batches[i])
		return ctx.Err() // or a round trip that was cut short would pass for routes that do not exist
	})
	if err != nil {
		return nil, err
	}
	return slices.Concat(restored...), nil
}

// restore goes by a route's edges while they still mean its tasks, and else searches for it.
func (s codec) restore(routes []column.Route) (paths []column.Path) {
	walks := make([][]int64, len(routes))
	for i, route := range routes {
		walks[i] = route.Edges
	}
	columns, _ := column.CheckedAll(s.network, walks)
	var moved []column.Route
	for i, route := range routes {
		if columns[i] == nil || !s.follows(columns[i], route) {
			columns[i], moved = nil, append(moved, route)
		}
	}
	found, _ := (&column.Translator{Numbering: s.numbering(), Network: s.network}).Columns(moved)
	for i, c := range columns {
		if c == nil {
			c, found = found[0], found[1:]
		}
		if c != nil {
			paths = append(paths, column.Path{Column: c, Flow: routes[i].Flow})
		}
	}
	return paths
}

func (s codec) follows(c *column.Column, route column.Route) bool {
	d := s.dutyOf(c)
	same := func(task int, item int64) bool { return int64(task) == item%int64(len(s.Tasks)) }
	return d.group == route.Group && slices.EqualFunc(d.tasks, route.Items, same)
}

// storedRows has the row, or noRow, of each stored dual: the tasks, then each group's number of
// shifts and average work, the shares, and the old shifts.
func (s codec) storedRows() (rows []int32) {
	for task := range s.Tasks {
		rows = append(rows, int32(task))
	}
	for g := range s.Groups {
		rows = append(rows, s.countRow[g], s.workRow[g])
	}
	rows = append(rows, s.quotaRow...)
	for _, shift := range s.keepable {
		rows = append(rows, shift.row)
	}
	return rows
}

// charged is the part of a row's dual that only pays its fare back.
func (s codec) charged(row int32) float64 {
	if int(row) >= len(s.Tasks) || s.network.Rows[row].Free() {
		return 0
	}
	return s.fare(int(row))
}

func (s codec) StoreDuals(duals *column.Certificate) checkpoint.Duals {
	rows := s.storedRows()
	values := make([]float64, len(rows))
	for i, row := range rows {
		if row != noRow {
			values[i] = duals.Rows[row] - s.charged(row)
		}
	}
	return checkpoint.Duals{Sets: checkpoint.Sparse(values)}
}

func (s codec) RestoreDuals(stored checkpoint.Duals) *column.Certificate {
	rows, duals := s.storedRows(), &column.Certificate{Rows: make([]float64, len(s.network.Rows))}
	for i, value := range checkpoint.Dense(stored.Sets, len(rows)) {
		if row := rows[i]; row != noRow {
			duals.Rows[row] = value + s.charged(row)
		}
	}
	return duals
}
