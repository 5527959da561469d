package bcp

import (
	"cmp"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/buckets"
	"scfsolver/core/internal/places"
)

// route is a path of one family. It is immutable.
type route struct {
	family int32
	edges  []int32
	// cost includes the surcharge; see buckets.Graph.
	cost, surcharge float64
}

func (e *Engine) newRoute(family int, edges []int32) *route {
	f := e.Families[family]
	r := &route{family: int32(family), edges: edges, surcharge: f.Surcharge(edges)}
	r.cost = r.surcharge
	for _, edge := range edges {
		r.cost += f.Weights.Cost[edge]
	}
	return r
}

// signature tells routes apart.
func (r *route) signature() (sum buckets.Signature) {
	for k, edge := range r.edges {
		sum = sum.Plus(buckets.SignatureOf(uint64(r.family)<<32|uint64(edge), uint64(k)))
	}
	return sum
}

// role is why a row was added.
type role int

const (
	// A cut holds in every whole solution, and may be dropped.
	cut role = iota
	// A decision is a branch.
	decision
)

// row is a hard row beyond the model's. It is immutable, and has one of the three kinds of weights.
type row struct {
	graph.Row
	role role
	// weights is by edge of the network.
	weights map[int64]float64
	// inside marks some places. An edge that enters them from elsewhere has a weight of 1.
	inside []bool
	*subset
}

// subset gives a route a weight of 1 for every second visit to some places; see buckets.Charges.
type subset struct {
	members []int32
	// It remembers a visit between the places marked as around, which include the members, and along the links.
	around []bool
	links  []int32
}

func atLeast(lower float64) graph.Row { return graph.HardRow(lower, math.Inf(1)) }

func atMost(upper float64) graph.Row { return graph.HardRow(math.Inf(-1), upper) }

// continues tells whether it is another row, or that one with more memory.
func (r *row) continues(other *row) bool {
	return r == other || r.subset != nil && other.subset != nil && r.Row == other.Row && slices.Equal(r.members, other.members)
}

func (r *row) enters(f *places.Family, edge int32) bool {
	return f.To[edge] != buckets.Nowhere && r.inside[f.To[edge]] && (f.From[edge] == buckets.Nowhere || !r.inside[f.From[edge]])
}

func (r *row) weight(f *places.Family, edges []int32) (sum float64) {
	if r.subset != nil {
		return r.subset.weight(f, edges)
	}
	for _, edge := range edges {
		if r.inside == nil {
			sum += r.weights[f.FirstEdge+int64(edge)]
		} else if r.enters(f, edge) {
			sum++
		}
	}
	return sum
}

func (s *subset) weight(f *places.Family, edges []int32) (sum float64) {
	odd := false
	for _, edge := range edges {
		if odd = odd && s.remembers(f, edge); f.To[edge] != buckets.Nowhere && s.around[f.To[edge]] && slices.Contains(s.members, f.To[edge]) {
			if odd = !odd; !odd {
				sum++
			}
		}
	}
	return sum
}

func (s *subset) remembers(f *places.Family, edge int32) bool {
	if f.Link[edge] == buckets.Nowhere {
		return f.To[edge] == buckets.Nowhere || s.around[f.To[edge]]
	}
	return s.around[f.From[edge]] && s.around[f.To[edge]] || slices.Contains(s.links, f.Link[edge])
}

// pricesAt turns the duals of the model's rows, and then of some added ones, into each family's prices.
func (r *relaxation) pricesAt(duals []float64, costWeight float64) []*buckets.Prices {
	added, charges := duals[len(r.Rows):], buckets.NewCharges(len(r.Places), len(r.Links))
	var charged []int
	for k, own := range r.added {
		if own.subset != nil && added[k] != 0 {
			charged = append(charged, k)
		}
	}
	slices.SortStableFunc(charged, func(a, b int) int { return cmp.Compare(added[a], added[b]) })
	for _, k := range charged {
		r.added[k].charge(charges, -added[k])
	}
	prices := make([]*buckets.Prices, len(r.Families))
	for number, f := range r.Families {
		edges := make([]float64, f.Edges())
		for edge := range edges {
			rows, weights := f.Weights.Entries(int32(edge))
			edges[edge] = costWeight * f.Weights.Cost[edge]
			for k, row := range rows {
				edges[edge] -= weights[k] * duals[row]
			}
		}
		prices[number], r.work = &buckets.Prices{Edge: edges, CostWeight: costWeight, Charges: charges}, r.work+int64(2*len(edges))
	}
	r.priceEntering(prices, added)
	for k, own := range r.added {
		if added[k] != 0 {
			for edge, weight := range own.weights {
				s, local := r.Network.Locate(edge)
				prices[r.familyOf[s]].Edge[local] -= weight * added[k]
			}
			r.work += int64(10 * len(own.weights))
		}
	}
	return prices
}

// priceEntering charges each edge for all sets of places that it leads into, and pays it back for those that hold both its ends.
func (r *relaxation) priceEntering(prices []*buckets.Prices, duals []float64) {
	var into, within []float64
	for k, own := range r.added {
		if own.inside == nil || duals[k] == 0 {
			continue
		}
		if into == nil {
			into, within = make([]float64, len(r.Places)), make([]float64, len(r.Links))
		}
		for place, inside := range own.inside {
			if inside {
				into[place] += duals[k]
			}
		}
		for link, ends := range r.Links {
			if own.inside[ends[0]] && own.inside[ends[1]] {
				within[link] += duals[k]
			}
		}
		r.work += int64(len(r.Links))
	}
	for number, f := range r.Families {
		for edge := 0; into != nil && edge < f.Edges(); edge++ {
			if f.To[edge] != buckets.Nowhere {
				prices[number].Edge[edge] -= into[f.To[edge]]
			}
			if f.Link[edge] != buckets.Nowhere {
				prices[number].Edge[edge] += within[f.Link[edge]]
			}
		}
	}
}

func (s *subset) charge(charges *buckets.Charges, amount float64) {
	bit := charges.Add(amount)
	for _, place := range s.members {
		charges.Visited[place].Add(bit)
	}
	for place, around := range s.around {
		if around {
			charges.Around[place].Add(bit)
		}
	}
	for _, link := range s.links {
		charges.OnLink[link].Add(bit)
	}
}
