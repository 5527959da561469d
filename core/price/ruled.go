package price

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
)

// ruled prices the subgraphs that carry rules, by label setting: it extends partial paths from the
// source, and drops those that another dominates or that cannot end below zero. Most rounds keep
// only a beam of partial paths at each vertex. An exact pass widens the beam until nothing that
// matters is dropped, or until that gets too dear; what was dropped then still bounds the rest.
type ruled struct {
	network *graph.Network
	threads int
	parts   []*ruledPart
	setters []setter
	// remote is nil unless other processes set the labels.
	remote *remote

	// width is the beam of an ordinary round. Since the last reset, there have been so many rounds,
	// and so much work outside exact passes.
	width, rounds int
	credit        int64
}

const (
	// firstWidth is where the beam starts. It adapts from there, up to mostWidth.
	firstWidth, mostWidth = 2, 256
	// widening is the factor between the beams of two passes at the same prices.
	widening = 4
	// Every trialRounds rounds, a wider pass shows whether the beam is right.
	trialRounds = 6
	// A beam doubles if the wider pass promises this many times as much, and halves below the other.
	widenAbove, narrowBelow = 1.6, 1.15
	// leastProofWork is what an exact pass may always spend: about two seconds.
	leastProofWork = 2_000_000_000
	// mostPartials bounds the memory of one pass, at 48 bytes each.
	mostPartials = 6_000_000
)

func newRuled(network *graph.Network, subgraphs []*graph.Subgraph, threads int) *ruled {
	p := &ruled{network: network, threads: threads, setters: make([]setter, min(threads, len(subgraphs)))}
	for _, s := range subgraphs {
		p.parts = append(p.parts, newRuledPart(s))
	}
	p.reset()
	return p
}

// reset forgets all earlier requests.
func (p *ruled) reset() { p.width, p.rounds, p.credit = firstWidth, 0, 0 }

func (p *ruled) price(ctx context.Context, request *Request) (Response, error) {
	p.credit += request.Effort
	trial := !request.Exact && p.rounds%trialRounds == trialRounds-1
	effort := ruledEffort{p.width, trial, p.rounds%(2*trialRounds) == 0, max(leastProofWork, p.credit) / int64(len(p.parts))}
	p.rounds++
	parts, narrow, err := p.passEach(ctx, request, effort)
	response := emptyResponse()
	for _, part := range parts {
		response.include(part)
	}
	if err != nil {
		return response, err
	}
	if response.Columns = bestAndDiverse(response.Columns, request); trial {
		p.adapt(promise(bestAndDiverse(slices.Concat(narrow...), request)), promise(response.Columns))
	}
	if !request.Exact {
		p.credit += response.Work
	}
	return response, nil
}

// ruledEffort is how hard a round tries on each subgraph.
type ruledEffort struct {
	Width         int
	Trial, Survey bool
	// Budget is the work of an exact pass.
	Budget int64
}

// passEach prices every subgraph. It also returns the columns from before any beam was widened.
func (p *ruled) passEach(ctx context.Context, request *Request, effort ruledEffort) ([]Response, [][]Priced, error) {
	if p.remote != nil {
		return p.remote.passEach(ctx, p.parts, request, effort)
	}
	parts, narrow := make([]Response, len(p.parts)), make([][]Priced, len(p.parts))
	return parts, narrow, parallel.For(ctx, len(p.setters), len(p.parts), func(worker, i int) error {
		s := &p.setters[worker]
		s.threads = p.threads / len(p.setters)
		err := s.prepare(ctx, p.network, p.parts[i], request, effort.Survey)
		if err == nil {
			parts[i], err = s.pass(ctx, effort.Width)
		}
		switch narrow[i] = parts[i].Columns; {
		case err != nil || parts[i].Exact:
		case request.Exact:
			parts[i], err = s.prove(ctx, parts[i], effort.Width, effort.Budget)
		case effort.Trial:
			parts[i], err = s.pass(ctx, widening*effort.Width)
		}
		parts[i].Work = s.work
		s.shrink()
		return err
	})
}

// bestAndDiverse keeps the best column whatever its rows, since it may be the only one.
func bestAndDiverse(columns []Priced, request *Request) []Priced {
	if SortByReducedCost(columns); len(columns) < 2 {
		return columns
	}
	return append(columns[:1:1], diverse(columns[1:], request)...)
}

func promise(columns []Priced) (sum float64) {
	for _, c := range columns {
		sum -= min(c.Reduced, 0)
	}
	return sum
}

func (p *ruled) adapt(narrow, wide float64) {
	if wide > widenAbove*narrow {
		p.width = min(2*p.width, mostWidth)
	} else if wide < narrowBelow*narrow {
		p.width = max(p.width/2, 1)
	}
}

// prove widens the beam after a pass. While no column shows that the duals are not yet optimal,
// only memory ends that.
func (s *setter) prove(ctx context.Context, response Response, width int, budget int64) (_ Response, err error) {
	for !response.Exact && widening*s.held <= mostPartials && (widening*s.work < budget || s.best >= min(s.request.Noise, 0)-s.request.Noise && s.request.Below > math.Inf(-1)) {
		earlier, best := response, s.best
		if s.request.Below == math.Inf(-1) {
			s.ceiling = min(s.ceiling, best)
		}
		width *= widening
		if response, err = s.pass(ctx, width); err != nil {
			return response, err
		}
		if s.best > best { // a wider beam can lose a path, by chance
			s.best, response.Columns = best, append(response.Columns, earlier.Columns...)
		}
	}
	response.Exact, response.Loose = true, !response.Exact
	return response, nil
}
