package generate

import (
	"slices"
	"strings"

	"scfsolver/core/graph"
	pathrules "scfsolver/core/rules"
)

// Unvisited is an item that no legal path visits, and why.
type Unvisited struct {
	Item  int64  `json:"item"`
	Cause string `json:"cause"`
}

const (
	// unvisitedSteps bounds the search, which follows a solve and must stay short beside it.
	unvisitedSteps = 300_000
	namedRules     = 3
)

// reached is what is known at a vertex. If no path arrives, broken has the rules that stop them.
type reached struct {
	arrives bool
	ranges  pathrules.Ranges
	broken  []string
}

type prober struct {
	*graph.Instance
	out   graph.Adjacency
	order []int32
	// circles tells that the order is not complete.
	circles bool
	steps   int
}

// FindUnvisited returns up to most of the suspects that provably lie on no legal path of a valid
// instance. itemAt has each vertex's item, or -1. It follows the range of each resource, so
// it misses what only their combination forbids.
func FindUnvisited(in *graph.Instance, itemAt, suspects []int64, most int) (found []Unvisited) {
	if len(in.Tail) > unvisitedSteps {
		return nil
	}
	p := &prober{Instance: in, out: graph.GroupBy(len(in.Balance), len(in.Tail), func(e int) int { return int(in.Tail[e]) })}
	p.order = graph.TopologicalOrder(p.out, func(e int32) int { return int(in.Head[e]) })
	p.circles = len(p.order) < len(in.Balance)
	fromSources, copies := make([]reached, len(in.Balance)), map[int64][]int{}
	for v, balance := range in.Balance {
		if fromSources[v].arrives = balance > 0; balance > 0 && in.Rules != nil {
			fromSources[v].ranges = in.Rules.Start()
		}
		copies[itemAt[v]] = append(copies[itemAt[v]], v)
	}
	if !p.spread(fromSources) {
		return nil
	}
	for _, item := range suspects {
		if cause := p.cause(fromSources, copies[item]); cause != "" {
			if found = append(found, Unvisited{item, cause}); len(found) == most {
				break
			}
		}
	}
	return found
}

// cause returns why no path leads through any of some vertices, or nothing if one may.
func (p *prober) cause(fromSources []reached, vertices []int) string {
	var there, back reached
	for _, v := range vertices {
		there.merge(fromSources[v])
	}
	switch {
	case len(vertices) == 0:
		return "the rules leave it no state"
	case !there.arrives:
		return there.describe("no start or transition leads to it", "every way to it ")
	case p.steps > unvisitedSteps:
		return ""
	}
	onward := make([]reached, len(p.Balance))
	for _, v := range vertices {
		if fromSources[v].arrives {
			onward[v] = fromSources[v]
		}
	}
	if !p.spread(onward) {
		return ""
	}
	for v, balance := range p.Balance {
		if balance < 0 {
			back.merge(onward[v])
		}
	}
	if back.arrives {
		return ""
	}
	return back.describe("no transition or end leads on from it", "every way on from it ")
}

// spread tells whether it came to an end. Round circles it goes on until nothing changes, and
// lets every resource rise to its limit at once.
func (p *prober) spread(at []reached) bool {
	p.steps += len(at) / 16
	queue, waiting := slices.Clone(p.order), slices.Repeat([]bool{true}, len(at))
	if p.circles {
		queue = graph.GroupBy(1, len(at), func(int) int { return 0 }).Members
	}
	for ; len(queue) > 0 && (!p.circles || p.steps <= unvisitedSteps); queue = queue[1:] {
		v := queue[0]
		if waiting[v] = false; !at[v].arrives && at[v].broken == nil {
			continue
		}
		for _, edge := range p.out.Of(int(v)) {
			p.steps++
			next, head := at[v], p.Head[edge]
			if next.arrives && p.Rules != nil {
				ranges, broken := p.Rules.Along(int64(edge), next.ranges)
				if next = (reached{broken == "", ranges, []string{broken}}); p.circles {
					p.Rules.Open(ranges)
				}
			}
			if at[head].merge(next) && !waiting[head] {
				queue, waiting[head] = append(queue, int32(head)), true
			}
		}
	}
	return len(queue) == 0
}

func (r *reached) merge(other reached) (changed bool) {
	if other.arrives {
		joined := r.ranges.Join(other.ranges)
		changed = !r.arrives || !slices.Equal(joined, r.ranges)
		r.arrives, r.ranges = true, joined
		return changed
	}
	for _, rule := range other.broken {
		if len(r.broken) < namedRules && !slices.Contains(r.broken, rule) {
			r.broken, changed = append(r.broken, rule), true
		}
	}
	return changed
}

func (r *reached) describe(withoutSteps, withRules string) string {
	if r.broken == nil {
		return withoutSteps
	}
	return withRules + strings.Join(r.broken, ", or ")
}
