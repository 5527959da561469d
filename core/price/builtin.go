package price

import (
	"context"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/labelling"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/internal/threshold"
)

// Builtin prices any network, stored or implicit, here or on other processes, each subgraph by the
// method that suits its shape. Its answers do not depend on the number of threads.
type Builtin struct {
	network *graph.Network
	threads int
	// layered serves the stated subgraphs if all have vertex tariffs, while a request names no single edge.
	layered *layered
	ruled   *ruled
	// stated lists the subgraphs without rules.
	stated  []*graph.Subgraph
	walkers []walker
	sieves  map[*graph.Subgraph]*sieve
	// remote is nil unless other processes read the subgraphs.
	remote *remote
}

// NewBuiltin returns a pricer that uses up to the given number of threads.
func NewBuiltin(network *graph.Network, threads int) *Builtin {
	p := &Builtin{network: network, threads: max(threads, 1), sieves: map[*graph.Subgraph]*sieve{}}
	p.walkers = make([]walker, p.threads)
	var withRules []*graph.Subgraph
	for _, subgraph := range network.Subgraphs {
		if subgraph.Rules != nil {
			withRules = append(withRules, subgraph)
			continue
		}
		p.stated = append(p.stated, subgraph)
		if worthSifting(network, subgraph) {
			p.sieves[subgraph] = newSieve(network, subgraph)
		}
	}
	if p.stated != nil && !slices.ContainsFunc(p.stated, func(s *graph.Subgraph) bool { return s.VertexTariff == nil && s.Outline == nil }) {
		p.layered = newLayered(network, p.stated, p.threads)
	}
	if withRules != nil {
		p.ruled = newRuled(&ruledGraphs{network: network, subgraphs: withRules}, p.threads)
	}
	return p
}

// Fork returns another pricer of the same network, which may run beside this one.
func (p *Builtin) Fork(threads int) *Builtin {
	if p.remote != nil {
		return p.remote.newPricer(threads)
	}
	fork := NewBuiltin(p.network, threads)
	if p.ruled != nil {
		fork.ruled.ruledGraphs = p.ruled.ruledGraphs
	}
	return fork
}

// Price implements Pricer.
func (p *Builtin) Price(ctx context.Context, request *Request) (Response, error) {
	priceStated := p.priceEach
	if p.layered != nil && !request.touchesEdges() {
		priceStated = p.layered.price
	}
	response, err := priceStated(ctx, request)
	if err != nil || p.ruled == nil {
		return response, err
	}
	rest, err := p.ruled.price(ctx, request)
	response.include(rest)
	response.Unfocused = true
	return response, err
}

// Focus is the part of the graph that was promising at one moment. It is immutable.
type Focus struct {
	views []*view
	// wide is how other processes get these views.
	wide *drawing
	// experience is that of labelling.
	experience experience
}

// Widened returns a focus that makes the next request look at the whole graph.
func (f Focus) Widened() Focus { return Focus{experience: f.experience} }

// Focus returns what is promising at present.
func (p *Builtin) Focus() (focus Focus) {
	if p.ruled != nil {
		focus.experience = p.ruled.experience
	}
	if p.layered == nil {
		return focus
	}
	focus.views = p.layered.wide.views
	if p.remote != nil {
		focus.wide = p.remote.wide
	}
	return focus
}

// Refocus forgets all earlier requests, and goes on from the focus of any pricer of the same
// network. The zero Focus makes the next request look at the whole graph.
func (p *Builtin) Refocus(focus Focus) {
	if p.ruled != nil {
		p.ruled.experience = focus.experience
	}
	if p.remote != nil {
		p.remote.wide = focus.wide
	}
	for _, sieve := range p.sieves {
		sieve.focus = sheet{}
	}
	if l := p.layered; l != nil && !l.small {
		l.wide.hold(focus.views)
		l.narrow.views, l.wideCredit = nil, 0
	}
}

// threadedAbove is the number of edges from which a pass is worth waking other threads for.
var threadedAbove = threshold.Of[int64](20_000, 100)

func threadsFor(threads int, work int64) int {
	if work < threadedAbove {
		return 1
	}
	return threads
}

// walkEach prices the stated subgraphs one by one.
func (p *Builtin) walkEach(ctx context.Context, request *Request) ([]Response, error) {
	if p.remote != nil && p.stated != nil {
		return p.remote.walkEach(ctx, p.stated, request)
	}
	parts := make([]Response, len(p.stated))
	return parts, parallel.For(ctx, threadsFor(p.threads, p.network.Edges()), len(p.stated), func(worker, i int) (err error) {
		if sieve := p.sieves[p.stated[i]]; sieve != nil {
			parts[i], err = sieve.price(ctx, &p.walkers[worker], p.network, request, request.Effort/int64(len(p.sieves)))
		} else {
			parts[i], err = p.walkers[worker].price(ctx, p.network, whole(p.network, p.stated[i]), request)
		}
		return err
	})
}

func (p *Builtin) priceEach(ctx context.Context, request *Request) (Response, error) {
	parts, err := p.walkEach(ctx, request)
	response := emptyResponse()
	var rivals []Priced
	for i, part := range parts {
		if p.stated[i].Shape == graph.Acyclic && len(part.Columns) > 1 && request.Room == nil {
			rivals, part.Columns = append(rivals, part.Columns[1:]...), part.Columns[:1]
		}
		response.include(part)
	}
	response.Columns = append(response.Columns, diverse(rivals, request)...)
	return response, err
}

// diverse keeps the best columns that each enter a row that few better ones do.
func diverse(columns []Priced, request *Request) []Priced {
	if len(columns) == 0 {
		return nil
	}
	SortByReducedCost(columns)
	used := make([]int32, len(request.Duals))
	return slices.DeleteFunc(columns, func(c Priced) bool {
		if !slices.ContainsFunc(c.Rows, func(row int32) bool { return request.Wanted[row] && used[row] < labelling.Sharers }) {
			return true
		}
		for _, row := range c.Rows {
			used[row]++
		}
		return false
	})
}

// SortByReducedCost puts the best columns first, and keeps the order of equal ones.
func SortByReducedCost(columns []Priced) {
	slices.SortStableFunc(columns, func(a, b Priced) int { return compare(a.Reduced, b.Reduced) })
}

// compare is cmp.Compare without the care for NaN.
func compare(a, b float64) int {
	if a < b {
		return -1
	}
	if a > b {
		return 1
	}
	return 0
}
