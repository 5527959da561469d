package fix

import (
	"cmp"
	"context"
	"math"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/graph"
	"scfsolver/core/internal/threshold"
)

var knapsackKind = Kind{
	Name: "knapsack", Role: Proves,
	New: func(s *Search) Strategy { return NewKnapsack(s.Network) },
	Needs: func(s *Search) string {
		return unless(NewKnapsack(s.Network) != nil, "a decision graph of bounded integer edges, with one set")
	},
	Share: func(s *Search) float64 { return shareIf(s.ByColumns, 1) },
}

// Knapsack is dynamic programming for a decision graph with a single one-sided row.
//
// It starts from the greedy solution, and considers the items from the one where greed stops
// outwards, each as a change. States that are dominated or cannot beat the best solution are
// dropped. A run that meets more states than its width allows thins them out: it then still finds
// good solutions, and its bound is the best that a dropped state could have reached.
type Knapsack struct {
	network *graph.Network
	// items are in falling order of profit per weight. Each has positive profit and weight.
	items []item
	// base is the flow of each edge with no item taken, baseCost its cost, and budget what it leaves.
	base             []column.EdgeValue
	baseCost, budget float64
}

// item changes the flow of base[place].
type item struct {
	place                  int
	change, profit, weight float64
}

// mostCopies keeps an edge's whole range from drowning one unit of it in rounding error.
const mostCopies = 10_000

// NewKnapsack returns nil unless the network is such a problem, with bounded integer edges whose
// sums are exact.
func NewKnapsack(network *graph.Network) *Knapsack {
	binds := func(row graph.Row) bool { return !row.Free() }
	only := slices.IndexFunc(network.Rows, binds)
	if only < 0 || slices.ContainsFunc(network.Rows[only+1:], binds) || !network.Rows[only].Hard() {
		return nil
	}
	k, row, sign := &Knapsack{network: network}, network.Rows[only], 1.0
	if k.budget = row.Upper; math.IsInf(row.Upper, 1) {
		k.budget, sign = -row.Lower, -1
	}
	least, largest := 0.0, 0.0 // the least activity that the edges allow, and the largest sum
	for _, s := range network.Subgraphs {
		for local, tariff := range s.EdgeTariff {
			edge, weight := s.FirstEdge+int64(local), 0.0
			lower, upper := network.Bounds(edge)
			if rows, weights := network.Tariffs.Entries(tariff); slices.Contains(rows, int32(only)) {
				weight = weights[slices.Index(rows, int32(only))]
			}
			if s.Shape != graph.Parallel || !network.Integer(edge) || upper > mostCopies || math.Ceil(lower) > upper {
				return nil
			}
			least += min(weight*lower, weight*upper)
			largest += upper * max(math.Abs(weight), math.Abs(network.Tariffs.Cost[tariff]))
			k.addEdge(edge, math.Ceil(lower), math.Floor(upper), network.Tariffs.Cost[tariff], sign*weight)
		}
	}
	if network.Limits == nil || largest >= 1<<52 || math.IsInf(k.budget, 1) || k.budget < 0 || sign > 0 && row.Lower > least {
		return nil
	}
	slices.SortStableFunc(k.items, func(a, b item) int { return cmp.Compare(b.profit/b.weight, a.profit/a.weight) })
	return k
}

// addEdge puts the edge at its lightest end, and offers the way to the other in powers of two.
func (k *Knapsack) addEdge(edge int64, lower, upper, cost, weight float64) {
	flow, direction := lower, 1.0
	if weight < 0 || weight == 0 && cost < 0 {
		flow, direction = upper, -1
	}
	k.base = append(k.base, column.EdgeValue{Edge: edge, Value: flow})
	k.baseCost, k.budget = k.baseCost+flow*cost, k.budget-flow*weight
	for left, size := upper-lower, 1.0; left > 0 && weight != 0 && direction*cost < 0; left, size = left-size, 2*size {
		change := direction * min(size, left)
		k.items = append(k.items, item{len(k.base) - 1, change, -change * cost, change * weight})
	}
}

// firstWidth is the number of states that the first run may keep.
var firstWidth = threshold.Of(1000, 8)

// The width's growth, and the most states that all of a run's records may hold.
const (
	widthGrowth  = 6
	mostRecorded = 20_000_000
)

// Run implements Strategy. It takes one turn, as nothing else does as well on these problems.
func (k *Knapsack) Run(ctx context.Context, s *Search, _ int64) (Report, error) {
	widest := max(mostRecorded/(len(k.items)/maskBits+4), firstWidth)
	for width := firstWidth; ; width = min(width*widthGrowth, widest) {
		p := newProgramme(k.items, k.budget, width, k.baseCost-s.Cutoff(), s.Profile.Grain)
		err := p.run(ctx)
		if p.found {
			flows := slices.Clone(k.base)
			for _, taken := range p.taken() {
				flows[taken.place].Value += taken.change
			}
			s.OfferIfWhole(flows)
		}
		if err != nil {
			return Done, err
		}
		if s.Prove(k.baseCost - p.mostProfit()); !p.thinned || width == widest {
			return Done, nil
		}
	}
}
