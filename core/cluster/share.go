package cluster

import (
	"context"
	"fmt"
	"sync"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/generate"
	"scfsolver/core/graph"
	"scfsolver/core/price"
)

// Model is what a worker makes of a model's description, before any subgraph is built.
type Model struct {
	Network  *graph.Network
	Families []*generate.Family
	Options  generate.Options
	// Trace returns the edges of a route in the network's subgraphs, or nil if it is in none.
	Trace func(column.Route) []int64
}

// Host is the process that holds a share.
type Host struct {
	Threads int
	// Memory is the most bytes that the share may take, or 0 for whatever is available.
	Memory int64
	// Read turns the description that was given to Cluster.Generating into a model.
	Read func(ctx context.Context, description []byte) (*Model, error)
}

// Share is a worker's part of a network. It is built when it is first asked, so a new one can
// replace a lost one at any time. The zero value is ready, and safe for concurrent use.
type Share struct {
	mutex   sync.Mutex
	network *graph.Network
	// model and portion are nil if the subgraphs were shipped.
	model   *Model
	portion *generate.Portion
	pricer  *price.Share
}

// Answer replies to a message. The recipe is the same in every call.
func (s *Share) Answer(ctx context.Context, host Host, recipe, question []byte) ([]byte, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	started := time.Now()
	var m message
	var r reply
	err := decode(question, &m)
	if err == nil && s.network == nil {
		err = s.open(ctx, host, recipe)
	}
	if err == nil {
		r, err = s.answer(ctx, host.Threads, &m)
	}
	if err = r.refuse(err); err != nil {
		return nil, err
	}
	r.Seconds = time.Since(started).Seconds()
	return encode(r)
}

// Close frees the share's subgraphs.
func (s *Share) Close() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.network != nil {
		s.network.Release()
	}
	s.network, s.model, s.portion, s.pricer = nil, nil, nil, nil
}

func (s *Share) open(ctx context.Context, host Host, encoded []byte) (err error) {
	var r recipe
	if err = decode(encoded, &r); err != nil {
		return err
	}
	if r.Shipped != nil {
		s.network = r.Shipped.network()
		return nil
	}
	if s.model, err = host.Read(ctx, r.Model); err != nil {
		return err
	}
	options := s.model.Options
	options.Threads, options.Ceiling = host.Threads, host.Memory
	s.network, s.portion = s.model.Network, generate.NewPortion(s.model.Network, s.model.Families, options, r.Index, r.Count)
	s.model.Families = nil
	return nil
}

func (s *Share) answer(ctx context.Context, threads int, m *message) (r reply, err error) {
	if m.Errands != nil {
		r.Outcomes, err = runErrands(ctx, threads, m.Errands)
		return r, err
	}
	if s.portion != nil {
		if err = s.portion.Build(ctx, m.Sample); err != nil {
			return r, err
		}
	}
	if m.Tally {
		return reply{Tally: s.portion.Tally()}, nil
	}
	if len(m.FirstEdges) != len(s.network.Subgraphs) {
		return r, fmt.Errorf("internal error: a share has %d subgraphs instead of %d", len(s.network.Subgraphs), len(m.FirstEdges))
	}
	if s.pricer == nil {
		for i, first := range m.FirstEdges {
			s.network.Subgraphs[i].FirstEdge = first
		}
		s.pricer = price.NewShare(s.network, threads)
	}
	for _, edge := range m.Links {
		r.Links = append(r.Links, s.network.Link(edge))
	}
	for _, route := range m.Routes {
		if err = ctx.Err(); err != nil {
			return r, err
		}
		r.Walks = append(r.Walks, s.model.Trace(route))
	}
	if m.Order != nil {
		r.Report, err = s.pricer.Obey(ctx, m.Order)
	}
	return r, err
}
