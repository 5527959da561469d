package bcp

import (
	"context"
	"flag"
	"math"
	"slices"
	"testing"

	"scfsolver/core/check"
	"scfsolver/core/column"
	"scfsolver/core/internal/places"
	"scfsolver/core/internal/ruin"
)

var seeds = flag.Uint64("seeds", 40, "the number of random instances")

// judge is a referee for whole costs. It counts the solutions that the checker refuses.
type judge struct {
	*sample
	best             []column.Path
	objective, bound float64
	refused          []error
}

func (j *judge) Offer(paths []column.Path) bool {
	report := check.Paths(j.Instance, j.reduced.Walks(paths, false), false)
	if report.Err() != nil {
		j.refused = append(j.refused, report.Err())
	}
	if report.Err() != nil || report.Objective >= j.objective {
		return false
	}
	j.best, j.objective = paths, report.Objective
	return true
}

func (j *judge) Best() ([]column.Path, float64) { return j.best, j.objective }

func (j *judge) Prove(bound float64) { j.bound = max(j.bound, bound) }

func (j *judge) Cutoff() float64 { return j.objective - 0.999 }

// run begins as if a solution of some value were known.
func (s *sample) run(t *testing.T, known float64, threads int, prepare func(*Engine)) (*judge, *Engine) {
	t.Helper()
	j := &judge{sample: s, objective: known, bound: math.Inf(-1)}
	e := New(Setup{Model: places.New(s.reduced.Network), Referee: j, CostScale: 1.0 / 8, Threads: threads})
	defer e.Close()
	prepare(e)
	for ended := false; !ended; {
		var err error
		if _, ended, err = e.Advance(context.Background(), 100_000); err != nil {
			t.Fatal(err)
		}
	}
	return j, e
}

func setFor[T any](t *testing.T, variable *T, value T) {
	usual := *variable
	*variable = value
	t.Cleanup(func() { *variable = usual })
}

// Each way turns some devices off, so that the others must do the work. With a known value just above the
// optimum, every cut, tightening, listing and branch is as sharp as it gets, and an optimum must survive them all.
func TestTheOptimumSurvivesEveryDevice(t *testing.T) {
	var samples []*sample
	var optima []float64
	for seed := range *seeds {
		if s := newSample(t, seed); s.reduced.Infeasible == "" {
			samples, optima = append(samples, s), append(optima, s.optimum())
		}
	}
	noDives := func(e *Engine) { e.diveWork = math.MaxInt64 / 2 }
	noCuts := func(e *Engine) { e.diveWork, e.capacities = math.MaxInt64/2, nil }
	for _, way := range []struct {
		name             string
		prepare          func(*Engine)
		listed, forMIP   int
		straining        int64
		cuts, branchings bool
	}{
		{"all", func(*Engine) {}, mostListed, firstForMIP, strainingPass, false, false},
		{"cuts", noDives, -1, 0, strainingPass, true, false},
		{"branches", noCuts, -1, 0, 0, false, true},
		{"pool", noDives, mostListed, 0, strainingPass, true, false},
	} {
		t.Run(way.name, func(t *testing.T) {
			setFor(t, &mostListed, way.listed)
			setFor(t, &firstForMIP, way.forMIP)
			setFor(t, &strainingPass, way.straining)
			var cuts, nodes int64
			for k, s := range samples {
				if way.listed < 0 && !s.partition { // only listing decides routes that share items
					continue
				}
				for _, known := range []float64{math.Inf(1), optima[k] + 1} {
					j, e := s.run(t, known, 2, way.prepare)
					if j.objective != optima[k] || j.bound < j.Cutoff() || j.bound > optima[k]+1e-6 || j.refused != nil {
						t.Errorf("sample %d from %g: found %g and proved %g, for %g; refused %v", k, known, j.objective, j.bound, optima[k], j.refused)
					}
					cuts, nodes = cuts+e.Cuts, nodes+e.Nodes
				}
			}
			if way.cuts && cuts < 20 || way.branchings && nodes < 20 {
				t.Errorf("only %d cuts and %d nodes were tried", cuts, nodes)
			}
		})
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	setFor(t, &mostListed, -1)
	setFor(t, &strainingPass, 0)
	for seed := range *seeds / 4 {
		if s := newSample(t, seed); s.reduced.Infeasible == "" {
			_, one := s.run(t, math.Inf(1), 1, func(*Engine) {})
			_, three := s.run(t, math.Inf(1), 3, func(*Engine) {})
			if one.spent() != three.spent() || one.Rounds != three.Rounds {
				t.Errorf("seed %d: work %d on one thread, and %d on three", seed, one.spent(), three.spent())
			}
		}
	}
}

func TestLocalSearchFindsMostOptima(t *testing.T) {
	tried, hits := 0, 0
	for seed := range *seeds {
		s := newSample(t, seed)
		if s.reduced.Infeasible != "" || !s.partition || slices.Contains(s.Once[:s.items], false) {
			continue
		}
		if model, optimum := places.New(s.reduced.Network), s.optimum(); ruin.Applies(model) && !math.IsInf(optimum, 1) {
			j := &judge{sample: s, objective: math.Inf(1)}
			if found, _ := ruin.New(model, seed).Run(context.Background(), 3e6, nil, j.objective, nil); found != nil && !j.Offer(found) {
				t.Errorf("seed %d: %v", seed, j.refused)
			}
			if tried++; j.objective == optimum {
				hits++
			}
		}
	}
	if tried < 10 || 10*hits < 9*tried {
		t.Errorf("it found %d optima of %d", hits, tried)
	}
}
