package bcp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/column"
	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/places"
)

// randomMaster has subset rows of every kind, a capacity cut, and random duals for all.
func randomMaster(s *sample, random *rand.Rand) *relaxation {
	r := New(Setup{Model: places.New(s.reduced.Network), CostScale: 1, Threads: 2}).own
	count := len(r.Places)
	some := func(percent int) (marks []bool) {
		for range count {
			marks = append(marks, random.IntN(100) < percent)
		}
		return marks
	}
	for range r.Rows {
		r.duals = append(r.duals, 0)
	}
	for _, row := range r.Places {
		r.duals[row] = 25 * random.Float64()
	}
	for k := 0; k < 70 && count >= 3; k++ { // beyond one word of a mask
		own, dual := &subset{around: some(40), links: []int32{random.Int32N(int32(len(r.Links)))}}, -random.Float64()
		for _, place := range random.Perm(count)[:3] {
			own.members, own.around[place] = append(own.members, int32(place)), true
		}
		if k < 2 {
			own, dual = r.fullSubset(own.members[:2]), 10*random.Float64()-3
		}
		r.added, r.duals = append(r.added, &row{subset: own}), append(r.duals, dual)
	}
	r.added, r.duals = append(r.added, &row{inside: some(50)}), append(r.duals, 4*random.Float64())
	return r
}

// routes are all of the first family.
func (s *sample) routes(t *testing.T, e *Engine) (all []*route) {
	translator := &column.Translator{Numbering: s.reduced.Numbering(), Network: s.reduced.Network}
	s.walks(0, func(edges []int64, _ float64) {
		if c, err := translator.Column(column.Route{Edges: edges}); err != nil {
			t.Fatal(err)
		} else if c != nil {
			all = append(all, e.newRoute(e.Locate(c)))
		}
	})
	return all
}

func TestPricingTighteningAndListingMissNoPath(t *testing.T) {
	ctx, symmetric, exact, dropped := context.Background(), 0, 0, 0
	for seed := range *seeds {
		s, random := newSample(t, seed), rand.New(rand.NewPCG(seed, 1))
		if s.reduced.Infeasible != "" {
			continue
		}
		r := randomMaster(s, random)
		all := s.routes(t, r.Engine)
		if len(all) == 0 {
			continue
		}
		family, least := int(all[0].family), 0.0
		for _, own := range all {
			least = min(least, r.reducedCost(own))
		}
		g, pricer, prices := r.Families[family].Graph, &r.pricers[family], r.pricesAt(r.duals, 1)[family]
		if g.Symmetric() {
			symmetric++
		} else if g.Exact {
			exact++
		}
		for legal := false; !legal; {
			paths, err := pricer.Price(ctx, g, buckets.Request{Prices: prices, Level: buckets.Exact, Count: 5, MostWork: math.MaxInt64})
			if err != nil || len(paths) == 0 && least < 0 || len(paths) > 0 && paths[0].ReducedCost > least+1e-9 {
				t.Fatalf("seed %d: found %v, %v, and the best has %g", seed, paths, err, least)
			}
			for _, path := range paths {
				if cost := r.reducedCost(r.newRoute(family, path.Edges)); math.Abs(cost-path.ReducedCost) > 1e-9 {
					t.Fatalf("seed %d: %v has a reduced cost of %g", seed, path, cost)
				}
			}
			if legal = len(paths) == 0 || g.Legal(paths[0].Edges); !legal {
				g = g.Forbidding([][]int32{paths[0].Edges}, math.MaxInt)
			}
		}
		threshold := least + 20*random.Float64()
		tight, err := pricer.Tighten(ctx, g, prices, threshold, math.MaxInt64)
		if err != nil {
			t.Fatal(err)
		}
		listing := buckets.Listing{Prices: prices, Threshold: threshold, Costs: r.Families[family].Weights.Cost, MostLabels: 1e6, MostWork: math.MaxInt64}
		for edge := range g.Edges() {
			listing.Signatures = append(listing.Signatures, buckets.SignatureOf(uint64(edge), 7))
		}
		listed, err := pricer.List(ctx, tight, listing)
		sorted := func(edges []int32) []int32 { return slices.Sorted(slices.Values(edges)) }
		for _, own := range all {
			isListed := func(edges []int32) bool { return slices.Equal(sorted(edges), sorted(own.edges)) }
			if r.reducedCost(own) < threshold-1e-9 && (!tight.Admits(own.edges) || err != nil || !slices.ContainsFunc(listed, isListed)) {
				t.Fatalf("seed %d: %v is lost (admitted: %t, %v)", seed, own.edges, tight.Admits(own.edges), err)
			}
		}
		if slices.ContainsFunc(listed, func(edges []int32) bool { return !g.Legal(edges) }) {
			t.Errorf("seed %d: an illegal path is listed", seed)
		}
		dropped += len(g.Arcs) - len(tight.Arcs)
	}
	if symmetric < 3 || exact < 3 || dropped < 100 {
		t.Errorf("only %d symmetric graphs, %d other exact ones and %d dropped arcs were tried", symmetric, exact, dropped)
	}
}
