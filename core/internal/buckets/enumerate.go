package buckets

import (
	"context"
	"slices"

	"scfsolver/core/rules"
)

// Signature is a sum of random numbers, which tells paths apart.
type Signature [2]uint64

// Plus adds.
func (s Signature) Plus(other Signature) Signature {
	return Signature{s[0] + other[0], s[1] + other[1]}
}

// SignatureOf scrambles two numbers.
func SignatureOf(a, b uint64) Signature {
	mix := func(x uint64) uint64 { // the finaliser of SplitMix64
		x = (x ^ x>>30) * 0xBF58476D1CE4E5B9
		x = (x ^ x>>27) * 0x94D049BB133111EB
		return x ^ x>>31
	}
	return Signature{mix(mix(a+1) + b), mix(mix(b+2) - a)}
}

// Listing asks for all legal paths whose reduced costs are below Threshold. Of those whose
// edges have the same sum of Signatures, one with the least sum of Costs is enough.
type Listing struct {
	*Prices
	Threshold  float64
	Costs      []float64
	Signatures []Signature
	// It is given up beyond this many beginnings of paths, or this much work.
	MostLabels int
	MostWork   int64
}

// beginning is a label that knows all its visits.
type beginning struct {
	label
	origin
	vertex    int32
	signature Signature
	price     float64
	state     rules.State
	// rival is the next one of the same vertex and signature, or -1.
	rival  int32
	beaten bool
}

type kinship struct {
	vertex    int32
	signature Signature
}

type lister struct {
	Listing
	*side
	rest       *index
	beginnings []beginning
	// visited has a set of vertices, in some words, for each beginning.
	visited []uint64
	words   int
	latest  map[kinship]int32
	queue   [][]int32
}

// List answers a Listing, or returns ErrTooHard. It must follow the call of Tighten that gave the graph, with
// the same prices and threshold, whose backward labels it uses.
func (p *Pricer) List(ctx context.Context, g *Graph, listing Listing) ([][]int32, error) {
	defer p.account()
	if !g.bounded {
		return nil, ErrTooHard
	}
	p.prepare(g, listing.Prices, false, [lanes]bool{true, true, true})
	l := &lister{Listing: listing, side: &p.sides[forward], rest: &p.sides[backward].index, latest: map[kinship]int32{}}
	if g.memory != nil {
		l.words = (g.Vertices() + 63) / 64
	}
	l.beginnings, l.visited = []beginning{{vertex: l.root(), origin: origin{-1, -1}}}, make([]uint64, l.words)
	l.queue = make([][]int32, len(l.waiting))
	l.queue[0] = []int32{0}
	for bucket := range l.queue {
		for k := 0; k < len(l.queue[bucket]); k++ {
			if l.extend(l.queue[bucket][k], bucket); len(l.beginnings) > l.MostLabels || l.work > l.MostWork {
				return nil, ErrTooHard
			}
			if l.stopped(ctx) {
				return nil, ctx.Err()
			}
		}
	}
	return l.paths(), nil
}

func (l *lister) has(id, vertex int32) bool {
	return l.words > 0 && l.visited[int(id)*l.words+int(vertex>>6)]>>(vertex&63)&1 != 0
}

func (l *lister) extend(id int32, bucket int) {
	from := l.beginnings[id]
	if from.beaten {
		return
	}
	for k := l.first[from.vertex]; k < l.first[from.vertex+1]; k++ {
		step := &l.steps[k]
		if l.work += stepWork; !from.amounts.Within(step.Latest) || l.has(id, step.to) {
			continue
		}
		next := beginning{label: label{cost: from.cost + step.cost, amounts: step.After(from.amounts)}}
		if l.hasStates() && !l.take(from.state, step, &next.label, &next.state) || next.cost+l.rest.least(step.to, next.amounts[0]) >= l.Threshold {
			continue
		}
		next.odd = from.odd.and(&step.remembered)
		if l.words > 0 {
			for bit, neighbour := range l.memory[step.to] {
				if l.has(id, neighbour) {
					next.seen |= 1 << bit
				}
			}
		}
		if end, _ := l.rest.meet(step.to, &next.label, l.Threshold, true, &l.work); end == nil {
			continue
		}
		if next.price = from.price + l.Costs[step.edge]; l.hasStates() {
			next.price += next.cost - (from.cost + step.cost)
		}
		next.cost += l.prices.visit(&next.odd, l.Place[step.to])
		next.origin, next.vertex, next.signature = origin{id, step.edge}, step.to, from.signature.Plus(l.Signatures[step.edge])
		l.keep(&next, bucket)
	}
}

// keep adds a beginning unless a rival is as good, and marks the rivals that it beats.
func (l *lister) keep(next *beginning, bucket int) {
	once := l.words > 0 && l.Once[next.vertex]
	if once {
		next.signature = next.signature.Plus(SignatureOf(uint64(next.vertex), 1<<63))
	}
	asGood := func(a, b *beginning) bool {
		return a.price <= b.price && (l.closing[a.vertex] ||
			a.amounts.Within(b.amounts) && (!l.hasStates() || l.Rules.Dominates(l.Rules.Key(a.state), l.Rules.Key(b.state))))
	}
	kin, id := kinship{next.vertex, next.signature}, int32(len(l.beginnings))
	l.work, next.rival = l.work+8*candidateWork, l.latest[kin]-1
	for rival := next.rival; rival >= 0; rival = l.beginnings[rival].rival {
		other := &l.beginnings[rival]
		if l.work += stepWork; !other.beaten && asGood(other, next) {
			return
		}
		other.beaten = other.beaten || asGood(next, other)
	}
	l.beginnings, l.latest[kin] = append(l.beginnings, *next), id+1
	if l.visited = append(l.visited, l.visited[int(next.parent)*l.words:][:l.words]...); once {
		l.visited[int(id)*l.words+int(next.vertex>>6)] |= 1 << (next.vertex & 63)
	}
	into := max(l.bucket(next.vertex, &next.label), bucket)
	l.queue[into] = append(l.queue[into], id)
}

func (l *lister) paths() (paths [][]int32) {
	for id := range l.beginnings {
		if last := &l.beginnings[id]; last.vertex == 0 && !last.beaten {
			var edges []int32
			for b := last; b.parent >= 0; b = &l.beginnings[b.parent] {
				edges = append(edges, b.edge)
			}
			slices.Reverse(edges)
			paths = append(paths, edges)
		}
	}
	return paths
}
