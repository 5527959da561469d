package bcp

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/parallel"
)

// space is the routes that are still in question. It is immutable.
type space struct {
	graphs []*buckets.Graph
	// pool has them all, once they are listed.
	pool   []*route
	listed bool
}

// relaxation is column generation in a space.
type relaxation struct {
	master
	space
	pricers []buckets.Pricer
	// closed, if set, marks the places that a dive has filled.
	closed []bool
	// passWork is that of the latest pass at each level, and masterWork that of the latest solve.
	passWork   [buckets.Exact + 1]int64
	masterWork int64
	// prunedAt is the objective at which columns were last dropped, and stalls counts the times that it had not fallen.
	prunedAt float64
	stalls   int
}

// proof is a bound, and the duals that give it.
type proof struct {
	bound float64
	// duals are for the model's rows, and then for the added ones.
	duals []float64
	added []*row
}

// carried returns a proof's duals for the present rows, or nil if it has none.
func (m *master) carried(p proof) *proof {
	if p.duals == nil {
		return nil
	}
	duals := make([]float64, len(m.duals))
	copy(duals, p.duals[:len(m.Rows)])
	for k, own := range m.added {
		if at := slices.IndexFunc(p.added, own.continues); at >= 0 {
			duals[len(m.Rows)+k] = p.duals[len(m.Rows)+at]
		}
	}
	return &proof{bound: p.bound, duals: duals}
}

// goal says how far converge goes.
type goal struct {
	// level is that of the most thorough pass. Only buckets.Exact gives a bound, and only it may take mostWork.
	level    buckets.Level
	mostWork int64
	// rounds, if above 0, is the most.
	rounds int
	// keepsColumns drops none.
	keepsColumns bool
	// cutoff is the bound that is enough.
	cutoff func() float64
	// center is where smoothing begins, if it has duals.
	center proof
	// after, if set, follows each round.
	after func(best proof) error
}

const (
	// routesPerRound, or half the rows, are asked for from all families together, and at least routesPerFamily from each.
	routesPerRound, routesPerFamily = 100, 5
	// costNoise is a reduced cost that counts as none, relative to the costs' scale.
	costNoise = 1e-8
	// A violation beyond violationNoise raises the penalty by penaltyGrowth, up to mostPenalty times the first.
	violationNoise, penaltyGrowth, mostPenalty = 1e-7, 8, 1e15
	// A pass is dear if it takes dearPass times the work of a round with a quicker one.
	dearPass = 3
	// proofRest is how many times the work of an exact pass goes by before another is made only for its bound.
	proofRest, leastProofRest = 4, 1e9
)

// converge generates columns until none is of use. Its bound is infinite if the rows cannot be met.
// It returns the best proof with an error too.
func (r *relaxation) converge(ctx context.Context, g goal) (best proof, err error) {
	best.bound, r.prunedAt, r.stalls = math.Inf(-1), math.Inf(1), 0
	level, steady, provedAt := r.firstLevel(g.level), newSmoother(r.carried(g.center)), r.work
	for round := 1; ; round++ {
		before := r.work
		if err = r.solve(ctx, math.MaxInt32); err != nil || round == g.rounds {
			return best, err
		}
		if r.masterWork = r.work - before; !g.keepsColumns {
			r.prune(r.roomForColumns())
		}
		if g.level == buckets.Exact && steady.duals != nil && float64(r.work-provedAt) > max(leastProofRest, proofRest*float64(r.passWork[buckets.Exact])) {
			r.proveNear(ctx, steady.duals, r.work-provedAt, &best)
			provedAt = r.work
		}
		found, err := r.generate(ctx, &level, g, steady, &best)
		if err == nil && g.after != nil {
			err = g.after(best)
		}
		if err != nil || best.bound >= g.cutoff() {
			return best, err
		}
		if found {
			continue
		}
		if again, err := r.settleViolation(ctx, g, &best); !again {
			return best, err
		}
	}
}

// proveNear looks for a bound before the relaxation is solved. A negative reduced cost counts once for each path that
// there may be, so it scales some duals down until the best route pays for itself.
func (r *relaxation) proveNear(ctx context.Context, duals []float64, mostWork int64, best *proof) {
	duals = slices.Clone(duals)
	for _, level := range []buckets.Level{buckets.FewArcs, buckets.FewArcs, buckets.Sparse, buckets.Sparse, buckets.Exact, buckets.Exact} {
		p, err := r.pass(ctx, duals, 1, level, mostWork)
		if err != nil {
			return
		}
		if level == buckets.Exact && p.bound > best.bound {
			*best = p.proof
		}
		scale := 1.0
		for _, own := range p.routes {
			if own.cost > 0 {
				scale = min(scale, own.cost/(own.cost-r.reducedAt(duals, own)))
			}
		}
		if scale == 1 && level == buckets.Exact {
			return
		}
		for k := range duals {
			duals[k] *= scale
		}
	}
}

// firstLevel skips the quicker passes where they would save little.
func (r *relaxation) firstLevel(most buckets.Level) buckets.Level {
	level := most
	for !r.listed && level > buckets.FewArcs && (r.passWork[level] > dearPass*(r.passWork[level-1]+r.masterWork) || r.passWork[level] == 0) {
		level--
	}
	return level
}

// generate adds the columns of one round, and tells whether there are any.
func (r *relaxation) generate(ctx context.Context, level *buckets.Level, g goal, steady *smoother, best *proof) (bool, error) {
	for misses := 0; ; {
		duals, smoothed := steady.point(r.duals, misses)
		p, err := r.pass(ctx, duals, 1, *level, g.mostWork)
		if err != nil {
			return false, err
		}
		if *level == buckets.Exact && p.bound > best.bound {
			if *best = p.proof; best.bound >= g.cutoff() {
				return false, nil
			}
		}
		steady.learn(r, p, smoothed && misses == 0)
		if smoothed {
			p.routes = slices.DeleteFunc(p.routes, func(own *route) bool { return r.reducedCost(own) >= -costNoise/r.CostScale })
		}
		switch added := r.addRoutes(p.routes); {
		case added > 0:
			if added < routesPerFamily && !smoothed && *level < g.level {
				*level++
			} else if added >= routesPerRound/2 || *level == buckets.Exact {
				*level = max(r.firstLevel(*level), *level-1)
			}
			return true, nil
		case smoothed:
			misses++
		case *level < g.level:
			*level, misses = *level+1, math.MaxInt32
			steady.forget()
		default:
			return false, nil
		}
	}
}

// settleViolation follows the last round. It raises the penalty and asks for more rounds, unless the
// rows hold or cannot.
func (r *relaxation) settleViolation(ctx context.Context, g goal, best *proof) (again bool, err error) {
	if r.violation() <= violationNoise {
		return false, nil
	}
	if g.level == buckets.Exact {
		ray := slices.Clone(r.duals)
		for k := range ray {
			if !r.row(k).Hard() {
				ray[k] = 0
			}
		}
		p, err := r.pass(ctx, ray, 0, buckets.Exact, g.mostWork)
		if err != nil {
			return false, err
		}
		if p.bound > violationNoise*r.penalty {
			*best = proof{bound: math.Inf(1), duals: ray}
			return false, nil
		}
	}
	if r.penalty >= mostPenalty*r.firstPenalty || g.level != buckets.Exact && r.objective >= g.cutoff() {
		return false, errUnsolved
	}
	r.setPenalty(penaltyGrowth * r.penalty)
	r.prunedAt = math.Inf(1)
	return true, nil
}

// priced is the outcome of a pass. Its bound holds if the pass was exact.
type priced struct {
	proof
	routes []*route
	// cheapest is each family's best route, or nil, and least its reduced cost.
	cheapest []*route
	least    []float64
}

func (r *relaxation) pass(ctx context.Context, duals []float64, costWeight float64, level buckets.Level, mostWork int64) (p priced, err error) {
	before, prices := r.work, r.pricesAt(duals, costWeight)
	r.closePlaces(prices)
	count, found := max(max(routesPerRound, len(r.Rows)/2)/len(r.Families), routesPerFamily), make([][]buckets.Path, len(r.Families))
	if r.listed {
		found = r.inspect(prices, count)
	} else {
		err = r.eachFamily(ctx, func(f int, pricer *buckets.Pricer) (err error) {
			found[f], err = pricer.Price(ctx, r.graphs[f], buckets.Request{Prices: prices[f], Level: level, Count: 2 * count, MostWork: mostWork})
			return err
		})
	}
	if r.passWork[level] = r.work - before; err != nil {
		return p, err
	}
	p = priced{proof: proof{r.worth(duals), slices.Clone(duals), slices.Clone(r.added)}, cheapest: make([]*route, len(found)), least: make([]float64, len(found))}
	for f, paths := range found {
		if len(paths) > 0 {
			p.cheapest[f], p.least[f] = r.newRoute(f, paths[0].Edges), paths[0].ReducedCost
			p.bound += r.Families[f].Supply * p.least[f]
		}
		p.routes = append(p.routes, r.distinct(f, paths, count)...)
	}
	return p, nil
}

// eachFamily works on all side by side, and to the end, so that the work does not depend on the threads.
func (r *relaxation) eachFamily(ctx context.Context, work func(family int, pricer *buckets.Pricer) error) error {
	faults := make([]error, len(r.pricers))
	err := parallel.For(ctx, r.Threads, len(r.pricers), func(_, f int) error {
		r.pricers[f].Threads, r.pricers[f].Peers = r.Threads, len(r.pricers)
		faults[f] = work(f, &r.pricers[f])
		return nil
	})
	for f := range r.pricers {
		r.work, r.pricers[f].Work = r.work+r.pricers[f].Work, 0
	}
	return errors.Join(err, cmp.Or(faults...))
}

// distinct returns the first few paths that are of use. Of a path and its reverse, it takes one.
func (r *relaxation) distinct(family int, paths []buckets.Path, count int) (routes []*route) {
	f, seen := r.Families[family], map[buckets.Signature]bool{}
	for _, path := range paths {
		if path.ReducedCost >= -costNoise/r.CostScale || len(routes) == count {
			break
		}
		if r.graphs[family].Symmetric() {
			var links buckets.Signature
			for _, edge := range path.Edges {
				links = links.Plus(buckets.SignatureOf(uint64(min(f.From[edge], f.To[edge])), uint64(max(f.From[edge], f.To[edge]))))
			}
			if seen[links] {
				continue
			}
			seen[links] = true
		}
		routes = append(routes, r.newRoute(family, path.Edges))
	}
	return routes
}

func (r *relaxation) closePlaces(prices []*buckets.Prices) {
	for number, f := range r.Families {
		for edge := 0; r.closed != nil && edge < f.Edges(); edge++ {
			if f.To[edge] != buckets.Nowhere && r.closed[f.To[edge]] {
				prices[number].Edge[edge] = math.Inf(1)
			}
		}
	}
}

// reducedCost is at the master's duals.
func (m *master) reducedCost(own *route) float64 { return m.reducedAt(m.duals, own) }

func (m *master) reducedAt(duals []float64, own *route) float64 {
	cost := own.cost
	m.eachWeight(own, func(row int32, weight float64) { cost -= weight * duals[row] })
	return cost
}

func (r *relaxation) roomForColumns() int { return 600 + 4*len(r.duals) }

// prune drops the dearest idle columns beyond some number, and a third of that. The number grows while the
// objective does not fall, or the same ones could come and go for ever.
func (r *relaxation) prune(most int) {
	const growth = 1.05
	if most = int(float64(most) * math.Pow(growth, float64(r.stalls))); len(r.variables) <= most {
		return
	}
	if r.objective >= r.prunedAt {
		r.stalls++
	}
	var reduced []float64
	for _, v := range r.variables {
		reduced = append(reduced, v.reduced)
	}
	slices.Sort(reduced)
	dearest := max(reduced[2*most/3], costNoise/r.CostScale)
	r.prunedAt = r.objective - costNoise/r.CostScale
	r.dropVariables(func(_ int, v *variable) bool { return v.route != nil && v.reduced > dearest && v.flow == 0 })
}
