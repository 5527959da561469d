package bcp

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/places"
)

// capacity is a resource that never falls. Some places that need more of it than k paths have are entered
// more than k times: the rounded capacity cut.
type capacity struct {
	// demand is the least that a visit takes, at the places that every solution visits.
	demand []int64
	limit  int64
}

func findCapacities(m *places.Model) (found []capacity) {
	var families []*places.Family
	for _, f := range m.Families {
		if slices.ContainsFunc(f.To, func(place int32) bool { return place != buckets.Nowhere }) {
			families = append(families, f)
		}
	}
	if len(families) == 0 {
		return nil
	}
	for _, resource := range families[0].Resources() {
		c, holds, total := capacity{demand: slices.Repeat([]int64{math.MaxInt32}, len(m.Places))}, true, int64(0)
		for _, f := range families {
			holds = holds && f.Rules == families[0].Rules && c.include(f, slices.Index(f.Resources(), resource))
		}
		for place := range c.demand {
			if !m.Needed(int32(place)) || c.demand[place] == math.MaxInt32 {
				c.demand[place] = 0
			}
			total += c.demand[place]
		}
		if holds && total > c.limit && c.limit > 0 {
			found = append(found, c)
		}
	}
	return found
}

func (c *capacity) include(f *places.Family, lane int) bool {
	for _, a := range f.Arcs {
		if lane < 0 || a.Gain[lane] < 0 {
			return false
		}
		if place := f.To[a.Edge]; place != buckets.Nowhere {
			c.demand[place], c.limit = min(c.demand[place], int64(a.Gain[lane])), max(c.limit, int64(a.Latest[lane])+int64(a.Gain[lane]))
		}
	}
	return true
}

func (c *capacity) paths(demand int64) float64 { return float64((demand + c.limit - 1) / c.limit) }

// support is a flow between places, without its direction.
type support struct {
	// entering is the flow into each place from elsewhere.
	entering []float64
	near     [][]neighbour
}

type neighbour struct {
	place int32
	flow  float64
}

func (e *Engine) supportOf(used []variable) support {
	s, along := support{make([]float64, len(e.Places)), make([][]neighbour, len(e.Places))}, make([]float64, len(e.Links))
	for _, v := range used {
		f := e.Families[v.family]
		for _, edge := range v.edges {
			if f.To[edge] != buckets.Nowhere && f.To[edge] != f.From[edge] {
				if s.entering[f.To[edge]] += v.flow; f.Link[edge] != buckets.Nowhere {
					along[f.Link[edge]] += v.flow
				}
			}
		}
	}
	for link, flow := range along {
		if a, b := e.Links[link][0], e.Links[link][1]; flow > 0 {
			s.near[a], s.near[b] = append(s.near[a], neighbour{b, flow}), append(s.near[b], neighbour{a, flow})
		}
	}
	return s
}

// region is a set of places that changes by one at a time.
type region struct {
	*support
	*capacity
	inside []bool
	// joined is each place's flow with those inside.
	joined    []float64
	inflow    float64
	needs     int64
	signature buckets.Signature
}

// with returns the inflow and the demand that the region would have if a place changed sides.
func (r *region) with(place int) (inflow float64, needs int64) {
	if r.inside[place] {
		return r.inflow - r.entering[place] + r.joined[place], r.needs - r.demand[place]
	}
	return r.inflow + r.entering[place] - r.joined[place], r.needs + r.demand[place]
}

func (r *region) flip(place int) {
	r.inflow, r.needs = r.with(place)
	sign, own := 1.0, buckets.SignatureOf(uint64(place), 0)
	if r.inside[place] = !r.inside[place]; !r.inside[place] {
		sign = -1
	}
	r.signature = buckets.Signature{r.signature[0] ^ own[0], r.signature[1] ^ own[1]}
	for _, n := range r.near[place] {
		r.joined[n.place] += sign * n.flow
	}
}

// violated is a cut, and by how much.
type violated struct {
	*row
	by float64
}

const (
	// leastViolation is worth a row, and mostCapacityCuts are added in a round.
	leastViolation, mostCapacityCuts = 0.02, 40
	// mostGrowths bounds the steps of all regions together, times the places.
	mostGrowths = 20_000_000
)

// capacityCuts grows a region from each place, and shrinks one from all. It takes the place that keeps the inflow
// lowest, and then again with a bonus for demand. On the way it looks at every region that is one change away.
func (v *visit) capacityCuts(used []variable) []*row {
	if len(v.capacities) == 0 {
		return nil
	}
	count, s := len(v.Places), v.supportOf(used)
	var found []violated
	for k := range v.capacities {
		for _, bonus := range []float64{1e-6, 1} {
			seen := map[buckets.Signature]bool{}
			for seed := range count + 1 {
				r := &region{support: &s, capacity: &v.capacities[k], inside: make([]bool, count), joined: make([]float64, count)}
				steps := min(count, mostGrowths/(count*count)+10)
				if seed < count {
					r.flip(seed)
				} else {
					for place := range count {
						r.flip(place)
					}
					steps = count
				}
				best, taken := r.walk(seed == count, steps, bonus, seen)
				if v.work += int64(6 * taken * count); best.row != nil {
					found = append(found, best)
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b violated) int { return cmp.Compare(b.by, a.by) })
	var cuts []*row
	for _, c := range found {
		if len(cuts) < mostCapacityCuts && !slices.ContainsFunc(cuts, func(other *row) bool { return slices.Equal(other.inside, c.inside) }) {
			cuts = append(cuts, c.row)
		}
	}
	return cuts
}

// walk returns the most violated cut on its way, which ends at a region that another has seen.
func (r *region) walk(shrinks bool, steps int, bonus float64, seen map[buckets.Signature]bool) (best violated, taken int) {
	best.by = leastViolation
	for ; taken < steps && !seen[r.signature]; taken++ {
		seen[r.signature] = true
		next, least, here := -1, math.Inf(1), r.paths(r.needs)
		if here-r.inflow > best.by {
			best = violated{&row{Row: atLeast(here), inside: slices.Clone(r.inside)}, here - r.inflow}
		}
		for place, inside := range r.inside {
			if !inside && r.joined[place] < flowNoise {
				continue
			}
			inflow, needs := r.with(place)
			if here+1-inflow > best.by && r.paths(needs)-inflow > best.by {
				best = violated{&row{Row: atLeast(r.paths(needs)), inside: slices.Clone(r.inside)}, r.paths(needs) - inflow}
				best.inside[place] = !inside
			}
			if score := inflow - bonus*float64(needs)/float64(r.limit); inside == shrinks && score < least {
				next, least = place, score
			}
		}
		if next < 0 {
			break
		}
		r.flip(next)
	}
	return best, taken
}

// dropSlackCuts makes room for some new ones. It also drops the subset rows that those replace.
func (v *visit) dropSlackCuts(used []variable, fresh []*row) {
	v.dropRows(func(k int, own *row) bool {
		if own.role != cut {
			return false
		}
		if slices.ContainsFunc(fresh, own.continues) {
			return true
		}
		if v.duals[k] != 0 {
			return false
		}
		activity := v.activity(own, used)
		return own.subset != nil || min(activity-own.Lower, own.Upper-activity) > wholeNoise
	})
}

func (e *Engine) activity(own *row, used []variable) (sum float64) {
	for _, v := range used {
		sum += v.flow * own.weight(e.Families[v.family], v.edges)
	}
	return sum
}
