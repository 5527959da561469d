package generate

import (
	"context"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
)

// Portion builds one of several equal parts of a stored graph, or as the only one all of it. The
// pieces are dealt out in a fixed order, so each part follows from the families alone.
type Portion struct {
	network      *graph.Network
	families     []*Family
	options      Options
	index, count int

	// These two are only held while building.
	pieces   []piece
	workshop *workshop
	// subgraphs is by piece, and done the number of own pieces that are built.
	subgraphs []*graph.Subgraph
	done      int
	arcs      int64
	complete  bool
}

// Tally is what a portion has built so far.
type Tally struct {
	// Pieces counts those of all portions, and Arcs those of the implicit graph.
	Pieces int
	Arcs   int64
	// Built are in the order of the pieces. Visited marks their tariffs.
	Built   []Built
	Visited []bool
}

// Built is a piece that has a path.
type Built struct {
	graph.Outline
	Piece  int
	Supply float64
}

// Elsewhere is the processes that build and hold the portions of a stored graph.
type Elsewhere interface {
	// Build has every portion built, or only its part of the sample.
	Build(ctx context.Context, sample bool) ([]Tally, error)
	// Adopt gives a network the outlines of the complete portions.
	Adopt(ctx context.Context, network *graph.Network, tallies []Tally)
}

// NewPortion takes a network as Build does.
func NewPortion(network *graph.Network, families []*Family, options Options, index, count int) *Portion {
	return &Portion{network: network, families: families, options: options, index: index, count: count}
}

// Build builds the portion's part of the sample, or else all of it, which it then adds to the network.
func (p *Portion) Build(ctx context.Context, sample bool) (err error) {
	if p.complete {
		return nil
	}
	threads := max(p.options.Threads, 1)
	if p.workshop == nil {
		budget := p.options.budget()
		if p.pieces, p.arcs, err = plan(ctx, p.network.Tariffs.Count(), p.families, p.options); err != nil {
			return err
		}
		p.workshop = newWorkshop(p.network, budget, threads, p.among(len(p.pieces)))
		p.subgraphs = make([]*graph.Subgraph, len(p.pieces))
	}
	goal := p.among(len(p.pieces))
	if sample {
		goal = p.among(sampleOf(len(p.pieces)))
	}
	err = parallel.For(ctx, threads, goal-p.done, func(worker, k int) (err error) {
		index := scatter(p.index+(p.done+k)*p.count, len(p.pieces))
		p.subgraphs[index], err = p.workshop.build(ctx, worker, p.pieces[index])
		return err
	})
	if err != nil {
		return err
	}
	if p.done = goal; sample {
		return nil
	}
	for _, subgraph := range p.subgraphs {
		if subgraph != nil {
			p.network.Add(subgraph)
		}
	}
	p.families, p.pieces, p.workshop, p.complete = nil, nil, nil, true
	return nil
}

// among returns how many of the first turns are the portion's.
func (p *Portion) among(turns int) int { return (turns + p.count - 1 - p.index) / p.count }

// Tally describes what is built.
func (p *Portion) Tally() Tally {
	t := Tally{Pieces: len(p.subgraphs), Arcs: p.arcs, Visited: make([]bool, p.network.Tariffs.Count())}
	for piece, s := range p.subgraphs {
		if s != nil {
			t.Built = append(t.Built, Built{graph.Outline{Vertices: s.Vertices(), Edges: s.Edges()}, piece, s.Supply})
			for _, tariff := range s.VertexTariff {
				t.Visited[tariff] = true
			}
		}
	}
	return t
}
