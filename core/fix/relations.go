package fix

import (
	"math"
	"math/rand/v2"

	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// relations finds paths that are worth releasing together. The root relaxation says which rows
// belong together: a neighbourhood is good if it opens all the rows of many of the root's columns.
type relations struct {
	columns []column.Path
	byRow   graph.Adjacency
	duals   []float64
}

// pathsByRow lists, for each row that asks for flow, the paths that enter it.
func pathsByRow(rows []graph.Row, paths []column.Path) graph.Adjacency {
	var row, owner []int32
	for i, path := range paths {
		for _, r := range path.Rows {
			if rows[r].Lower > 0 {
				row, owner = append(row, r), append(owner, int32(i))
			}
		}
	}
	byRow := graph.GroupBy(len(rows), len(row), func(k int) int { return int(row[k]) })
	for k, member := range byRow.Members {
		byRow.Members[k] = owner[member]
	}
	return byRow
}

// relations returns those of the root, which it finds once.
func (s *Search) relations() *relations {
	if s.related == nil {
		s.related = &relations{s.Root.Columns, pathsByRow(s.Network.Rows, s.Root.Columns), s.Root.Duals}
	}
	return s.related
}

// growth is one neighbourhood under construction.
type growth struct {
	*relations
	plan     []column.Path
	owners   graph.Adjacency
	open     []bool
	opened   []float64 // the number of open rows of each root column
	affinity []float64 // of each path of the plan
}

// choose returns a batch of neighbourhoods, which overlap only if the plan is too small.
func (r *relations) choose(s *Search, paths []column.Path, size, batch int, random *rand.Rand) []trial {
	p := s.newPlan(paths)
	owners, waste := pathsByRow(s.Network.Rows, paths), r.waste(s, p)
	var lacking []int32
	for row := range int32(len(p.activities)) {
		if s.Network.Rows[row].Hard() && p.lacks(row, 1) {
			lacking = append(lacking, row)
		}
	}
	trials, taken := make([]trial, batch), make([]bool, len(paths))
	for i := range trials {
		if 2*size*batch > len(paths) {
			clear(taken)
		}
		g := growth{r, paths, owners, make([]bool, len(p.activities)), make([]float64, len(r.columns)), make([]float64, len(paths))}
		if lacking != nil {
			g.openRow(lacking[random.IntN(len(lacking))])
		}
		taste := make([]float64, len(paths))
		for k := range taste {
			taste[k] = math.Sqrt(waste[k] * math.Exp(random.NormFloat64()))
		}
		trials[i].released = make([]bool, len(paths))
		for range min(size, len(paths)) {
			next := g.next(taken, taste, waste, random)
			taken[next], trials[i].released[next] = true, true
			for _, row := range paths[next].Rows {
				g.openRow(row)
			}
		}
	}
	return trials
}

// waste shares the plan's distance from the root bound among its paths, as a part of a typical cost.
func (r *relations) waste(s *Search, p *plan) []float64 {
	waste := make([]float64, len(p.paths))
	for i, path := range p.paths {
		reduced := path.Cost
		for k, row := range path.Rows {
			share := 1.0
			if lower := s.Network.Rows[row].Lower; lower > 0 && p.activities[row] > lower {
				share = lower / p.activities[row]
			}
			reduced -= share * path.Weights[k] * r.duals[row]
		}
		waste[i] = max(reduced, 0)/s.Root.Typical() + 0.01
	}
	return waste
}

func (g *growth) openRow(row int32) {
	if g.open[row] {
		return
	}
	g.open[row] = true
	for _, j := range g.byRow.Of(int(row)) {
		c := g.columns[j]
		pull := (c.Flow + 0.05) * (2*g.opened[j] + 1) / float64(len(c.Rows))
		g.opened[j]++
		for _, other := range c.Rows {
			if !g.open[other] {
				for _, path := range g.owners.Of(int(other)) {
					g.affinity[path] += pull
				}
			}
		}
	}
}

// next returns the most related path that is free, or else a random one, by waste.
func (g *growth) next(taken []bool, taste, waste []float64, random *rand.Rand) int {
	best, bestScore := -1, 0.0
	for i, affinity := range g.affinity {
		if score := affinity * taste[i]; !taken[i] && score > bestScore {
			best, bestScore = i, score
		}
	}
	if best < 0 {
		total := 0.0
		for i, weight := range waste {
			if !taken[i] {
				if total += weight; random.Float64()*total < weight {
					best = i
				}
			}
		}
	}
	return best
}

// ties returns, per path of a plan, how much of the root's flow through its rows also enters
// rows that the plan leaves open. None is zero.
func (r *relations) ties(p *plan) []float64 {
	byRow := make([]float64, len(p.activities))
	for _, c := range r.columns {
		open := 0.0
		for k, row := range c.Rows {
			if p.lacks(row, c.Weights[k]) {
				open++
			}
		}
		for _, row := range c.Rows {
			byRow[row] += c.Flow * open / float64(len(c.Rows))
		}
	}
	ties := make([]float64, len(p.paths))
	for i, path := range p.paths {
		ties[i] = 0.01
		for _, row := range path.Rows {
			if p.network.Rows[row].Lower > 0 {
				ties[i] += byRow[row] / float64(len(path.Rows))
			}
		}
	}
	return ties
}
