package bcp

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/threshold"
)

// No route of a better solution has a reduced cost beyond the gap.

const (
	// The graphs are tightened again at tightenShare of the gap, and listing is tried again at listShare.
	tightenShare, listShare = 0.85, 0.8
	// Each side may take tightenPasses times an exact pass, and tightenRest times all that goes by before the next.
	tightenPasses, tightenRest = 10, 1
	// Listing may take leastListing, or what earlier attempts have left of listingShare of all work.
	leastListing, listingShare = 3e7, 0.15
)

// mostBeginnings bounds the memory of listing, and mostListed the pool.
var mostBeginnings, mostListed = threshold.Of(2_000_000, 60), threshold.Of(400_000, 12)

// reduce narrows the space, and tells whether the node is still open.
func (v *visit) reduce(ctx context.Context) (open bool, err error) {
	if v.listed {
		return v.reducePool(ctx)
	}
	gap := v.gap()
	if !(gap < tightenShare*v.tightenedAt) || v.spent() < v.tightenDue {
		return true, nil
	}
	before := v.spent()
	err = v.tighten(ctx, max(leastListing, tightenPasses*v.passWork[buckets.Exact]))
	if v.tightenDue = v.spent() + tightenRest*(v.spent()-before); err != nil {
		return true, unlessTooHard(err)
	}
	if gap < listShare*v.unlistedAt {
		if err = v.list(ctx, int64(max(leastListing, listingShare*float64(v.spent())-float64(v.listWork)))); err != nil {
			return false, err
		}
	}
	if v.listed {
		return v.reducePool(ctx)
	}
	v.dropVariables(func(_ int, own *variable) bool {
		return own.route != nil && own.reduced > costNoise/v.CostScale && !v.graphs[own.family].Admits(own.edges)
	})
	return true, nil
}

func (v *visit) tighten(ctx context.Context, mostWork int64) error {
	prices, graphs := v.pricesAt(v.last.duals, 1), slices.Clone(v.graphs)
	v.tightenedAt = v.gap()
	err := v.eachFamily(ctx, func(f int, pricer *buckets.Pricer) (err error) {
		graphs[f], err = pricer.Tighten(ctx, graphs[f], prices[f], v.threshold(), min(mostWork, hardPass))
		return err
	})
	if err == nil {
		v.graphs = graphs
	}
	return err
}

func unlessTooHard(err error) error {
	if errors.Is(err, buckets.ErrTooHard) {
		return nil
	}
	return err
}

// threshold is the gap, and what rounding may add to it.
func (v *visit) threshold() float64 {
	return v.gap() + costNoise*(1/v.CostScale+math.Abs(v.last.bound))
}

// list follows tighten, and tries to put all routes of better solutions into the pool. Of those that differ only in
// their cuts it takes the cheapest: a solution stays one if it is put in place of another.
func (v *visit) list(ctx context.Context, mostWork int64) error {
	before, prices, found := v.work, v.pricesAt(v.last.duals, 1), make([][][]int32, len(v.graphs))
	err := v.eachFamily(ctx, func(f int, pricer *buckets.Pricer) (err error) {
		found[f], err = pricer.List(ctx, v.graphs[f], buckets.Listing{
			Prices: prices[f], Threshold: v.threshold(), Costs: v.Families[f].Weights.Cost, Signatures: v.signatures(f),
			MostLabels: mostBeginnings / min(len(v.graphs), 4), MostWork: mostWork / int64(min(len(v.graphs), 4)),
		})
		return err
	})
	count := 0
	for _, paths := range found {
		count += len(paths)
	}
	if v.listWork += v.work - before; err != nil || count > mostListed {
		v.unlistedAt = v.gap()
		return unlessTooHard(err)
	}
	v.pool, v.listed = make([]*route, 0, count), true
	for f, paths := range found {
		for _, edges := range paths {
			v.pool = append(v.pool, v.newRoute(f, edges))
		}
	}
	return v.enterPool(ctx)
}

// signatures tell each edge's weights in all rows but the cuts.
func (v *visit) signatures(family int) []buckets.Signature {
	f := v.Families[family]
	signatures := make([]buckets.Signature, f.Edges())
	for edge := range signatures {
		rows, weights := f.Weights.Entries(int32(edge))
		for k, row := range rows {
			signatures[edge] = signatures[edge].Plus(buckets.SignatureOf(uint64(row), math.Float64bits(weights[k])))
		}
	}
	for k, own := range v.added {
		for edge, weight := range own.weights {
			if local := edge - f.FirstEdge; local >= 0 && local < int64(len(signatures)) {
				signatures[local] = signatures[local].Plus(buckets.SignatureOf(uint64(len(v.Rows)+k), math.Float64bits(weight)))
			}
		}
	}
	return signatures
}

// enterPool begins again with the pool's best routes. Subset rows now remember everything, which costs nothing more.
func (v *visit) enterPool(ctx context.Context) error {
	reduced, order := v.reducedCosts(v.pricesAt(v.last.duals, 1)), indices(len(v.pool))
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(reduced[a], reduced[b]) })
	fresh := layout{added: slices.Clone(v.added), penalty: v.penalty}
	for _, k := range order[:min(len(order), v.roomForColumns()/2)] {
		fresh.variables = append(fresh.variables, variable{route: v.pool[k]})
	}
	for k, own := range fresh.added {
		if own.subset != nil {
			fresh.added[k] = &row{Row: own.Row, role: own.role, subset: v.fullSubset(own.members)}
		}
	}
	v.load(fresh)
	v.tightenedAt = math.Inf(1)
	return v.settle(ctx)
}

func (r *relaxation) reducedCosts(prices []*buckets.Prices) []float64 {
	reduced := make([]float64, len(r.pool))
	for k, own := range r.pool {
		reduced[k] = prices[own.family].Along(r.graphs[own.family], own.edges) + prices[own.family].CostWeight*own.surcharge
		r.work += int64(8 * len(own.edges))
	}
	return reduced
}

// inspect is pricing in the pool.
func (r *relaxation) inspect(prices []*buckets.Prices, count int) [][]buckets.Path {
	found := make([][]buckets.Path, len(prices))
	for k, cost := range r.reducedCosts(prices) {
		if own := r.pool[k]; cost < 0 {
			found[own.family] = append(found[own.family], buckets.Path{Edges: own.edges, ReducedCost: cost})
		}
	}
	for f, paths := range found {
		slices.SortStableFunc(paths, func(a, b buckets.Path) int { return cmp.Compare(a.ReducedCost, b.ReducedCost) })
		found[f] = paths[:min(len(paths), count)]
	}
	return found
}

func (v *visit) reducePool(ctx context.Context) (open bool, err error) {
	if v.closes() {
		return false, nil
	}
	if math.IsInf(v.last.bound, -1) {
		return true, nil
	}
	var pool []*route
	most := v.threshold()
	for k, cost := range v.reducedCosts(v.pricesAt(v.last.duals, 1)) {
		if cost < most {
			pool = append(pool, v.pool[k])
		}
	}
	v.pool = pool
	v.dropVariables(func(_ int, own *variable) bool { return own.route != nil && own.reduced > most })
	if len(pool) > v.mostForMIP {
		return true, nil
	}
	if err = v.finish(ctx, max(leastMIPWork, v.spent()/mipShare)); err == nil && !v.closes() {
		v.mostForMIP = len(pool) / 2
	}
	return !v.closes(), err
}
