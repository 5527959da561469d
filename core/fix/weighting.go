package fix

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/cover"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/threshold"
	"scfsolver/core/relax"
)

var weightingKind = Kind{
	Name: "weighting", Role: Improves,
	New: func(*Search) Strategy { return &weighting{} },
	Needs: func(s *Search) string {
		return unless(s.Profile.SetCover(), "a set cover: a decision graph of integer edges, without negative costs, whose sets each need one edge")
	},
	Share: func(s *Search) float64 { return shareIf(s.ByColumns, 3) },
}

// weightedPaths is the size of a set cover, in columns chosen, up to which weighting alone does best.
var weightedPaths = threshold.Of[float64](200, 4)

// wantsManyDives tells that first-order dives are the way to better solutions.
func (s *Search) wantsManyDives() bool {
	return s.ByColumns && s.firstOrderPlans() && (!s.Profile.SetCover() || s.RootProof.Bound > weightedPaths*s.Root.Typical())
}

// weighting improves a set cover by local search, on cores of the columns of least reduced cost.
// Searches of different breadths run side by side, the more the fewer succeed. Each begins anew when it has long failed.
type weighting struct {
	random *rand.Rand
	// ranked has the edges that can be in a better cover, by their reduced cost in a proof.
	proof    relax.Proof
	ranked   []column.EdgeValue
	searches []*coverSearch
	luck     luck
	begun    int
}

// coverSearch is a search with the columns behind its numbers.
type coverSearch struct {
	*cover.Search
	columns []*column.Column
	// patience is the work that it may yet spend without finding anything.
	patience, left int64
	succeeded      bool
}

// coreBreadths are the numbers of columns a row that cores have in turn.
var coreBreadths = []int{4, 8, 6, 16, 3, 40}

const (
	// firstPatience is that of the first searches, per entry of the core. It grows with every search.
	firstPatience = 20_000
	// coverSlice is the work after which better covers are offered, or sliceEntryWork a column if that is less.
	coverSlice, sliceEntryWork = 20_000_000, 10_000
)

// Run implements Strategy.
func (w *weighting) Run(ctx context.Context, s *Search, work int64) (Report, error) {
	if best, _ := s.Best(); best == nil || s.RootProof.Duals == nil {
		return Done, nil
	}
	if w.random == nil {
		if err := w.rank(ctx, s); err != nil {
			return Done, err
		}
	}
	slice := min(coverSlice, int64(sliceEntryWork*(len(w.ranked)+1)))
	for ; work > 0; work -= int64(len(w.searches)) * slice {
		w.renew(s)
		found := make([][]int32, len(w.searches))
		cutoff := s.Cutoff()
		err := parallel.For(ctx, s.Threads, len(found), func(_, i int) error {
			found[i] = w.searches[i].Run(cutoff, slice)
			return nil
		})
		if err != nil {
			return Done, err
		}
		for i, search := range w.searches {
			if search.left -= slice; found[i] != nil && s.Offer(search.paths(s, found[i])) {
				search.left, search.succeeded = search.patience, true
			}
		}
		if err = s.Spend(ctx, int64(len(found))*slice); err != nil {
			return Done, err
		}
	}
	return Busy, nil
}

// renew replaces the searches that have run out of patience. There is always a narrow one and a broad one.
func (w *weighting) renew(s *Search) {
	w.searches = slices.DeleteFunc(w.searches, func(search *coverSearch) bool {
		if search.left <= 0 {
			w.luck.record(search.succeeded)
		}
		return search.left <= 0
	})
	for len(w.searches) < max(w.luck.width(), 2) {
		w.searches = append(w.searches, w.begin(s))
	}
}

func (w *weighting) rank(ctx context.Context, s *Search) error {
	w.random = rand.New(rand.NewPCG(s.Seed, 3))
	w.proof = s.RootProof
	slack := s.Cutoff() - w.proof.Bound
	err := s.Pricer.ReducedCosts(ctx, s.rootRequest(), func(edge int64, reduced float64) {
		if _, upper := s.Network.Bounds(edge); reduced <= slack && upper >= 1 {
			w.ranked = append(w.ranked, column.EdgeValue{Edge: edge, Value: reduced})
		}
	})
	slices.SortStableFunc(w.ranked, func(a, b column.EdgeValue) int { return cmp.Compare(a.Value, b.Value) })
	return err
}

// required returns the flow that the edges' lower bounds demand.
func (s *Search) required() (paths []column.Path) {
	for _, edge := range s.Profile.Required {
		lower, _ := s.Network.Bounds(edge)
		paths = append(paths, column.Path{Column: column.Along(s.Network, []int64{edge}), Flow: math.Ceil(lower)})
	}
	return paths
}

func (c *coverSearch) paths(s *Search, chosen []int32) []column.Path {
	paths := s.required()
	for _, j := range chosen {
		paths = append(paths, column.Path{Column: c.columns[j], Flow: 1})
	}
	return paths
}

// begin starts a search from the best cover, on the best columns of each row.
func (w *weighting) begin(s *Search) *coverSearch {
	breadth := coreBreadths[w.begun%len(coreBreadths)]
	w.begun++
	required := s.newPlan(s.required())
	problem := cover.Problem{Worth: w.proof.Duals.Rows}
	for _, path := range required.paths {
		problem.Offset += path.Flow * path.Cost
	}
	search, taken, entries := &coverSearch{}, map[int64]bool{}, 0
	add := func(c *column.Column) {
		rows := slices.DeleteFunc(slices.Clone(c.Rows), func(row int32) bool { return !required.lacks(row, 1) })
		taken[c.Edges[0]], entries = true, entries+len(rows)
		search.columns, problem.Costs, problem.Rows = append(search.columns, c), append(problem.Costs, c.Cost), append(problem.Rows, rows)
	}
	best, _ := s.Best()
	for _, path := range best {
		if lower, _ := s.Network.Bounds(path.Edges[0]); lower == 0 && !taken[path.Edges[0]] {
			add(path.Column)
		}
	}
	start, held, slack := len(search.columns), make([]int, len(s.Network.Rows)), s.Cutoff()-w.proof.Bound
	for place, next := range w.ranked {
		if next.Value > slack {
			break
		}
		subgraph, edge := s.Network.Locate(next.Edge)
		rows, _ := s.Network.Tariffs.Entries(subgraph.Tariff(edge))
		if place >= breadth*len(held)/4 && !slices.ContainsFunc(rows, func(row int32) bool { return held[row] < breadth }) {
			continue
		}
		for _, row := range rows {
			held[row]++
		}
		if !taken[next.Edge] {
			add(column.Along(s.Network, []int64{next.Edge}))
		}
	}
	search.Search = cover.NewSearch(problem, start, w.random.Uint64())
	search.patience = firstPatience * int64(entries+1) * int64(1+w.begun/2)
	search.left = search.patience
	return search
}
