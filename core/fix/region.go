package fix

import (
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Region is a part of a plan that can change while the other parts do. Without Others it is the whole plan.
type Region struct {
	Paths []column.Path
	// Others is one path that stands for all other regions. It serves the tasks that this one need not.
	Others []column.Path
}

// divide splits a plan. Whatever the regions make of their parts, all tasks stay served. Each
// sees all that the other rows have to spare, and what they then overdraw together is mended once they are joined.
func (c chart) divide(rows []graph.Row, paths []column.Path) []Region {
	regions := make([]Region, c.count)
	for _, path := range paths {
		k := c.locate(rows, path.Column)
		regions[k].Paths = append(regions[k].Paths, path)
	}
	served, own := make([][]float64, c.count), make([]float64, c.count)
	for k := range regions {
		served[k], regions[k].Others = column.Activities(len(rows), regions[k].Paths), []column.Path{{Column: &column.Column{}, Flow: 1}}
	}
	for r, row := range rows {
		total := 0.0
		for k := range own {
			own[k], total = served[k][r], total+served[k][r]
		}
		if isTask(row) {
			total = row.Lower
			assign(own, total, int(c.region[r]))
		}
		for k := range regions {
			if others := regions[k].Others[0]; total != own[k] {
				others.Rows, others.Weights = append(others.Rows, int32(r)), append(others.Weights, total-own[k])
			}
		}
	}
	return regions
}

// assign replaces what each region serves of a task by what it has to. The task's home comes first, and gets what none serves.
func assign(served []float64, demand float64, home int) {
	for i := range served {
		k := (home + i) % len(served)
		served[k] = min(max(served[k], 0), demand)
		demand -= served[k]
	}
	served[home] += demand
}

// with returns some paths of the region, after what stands for the others.
func (r *Region) with(paths []column.Path) []column.Path { return slices.Concat(r.Others, paths) }

// own is the reverse of with.
func (r *Region) own(paths []column.Path) []column.Path {
	return slices.DeleteFunc(slices.Clone(paths), func(path column.Path) bool { return slices.Contains(r.Others, path) })
}

// tasks marks those that the region has to serve.
func (r *Region) tasks(rows []graph.Row) []bool {
	tasks := make([]bool, len(rows))
	for row, served := range column.Activities(len(rows), r.Others) {
		tasks[row] = isTask(rows[row]) && served < rows[row].Lower
	}
	return tasks
}

// join goes on from the partial plans of all regions, and returns their work. A path that does not fit beside the others is open again.
func (d *descent) join(s *Search, outcomes []Outcome) (work int64) {
	fixed, loose := s.newPlan(nil), []column.Path(nil)
	for _, outcome := range outcomes {
		loose, work = append(loose, outcome.Loose...), work+outcome.Work
		for _, path := range outcome.Fixed {
			if fixed.room(path.Column) >= path.Flow {
				fixed.add(path)
			} else {
				loose = append(loose, path)
			}
		}
	}
	d.at = s.unjudged(fixed.paths, loose)
	return work
}
