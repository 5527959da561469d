// Package cluster spreads the subgraphs of a network over worker processes, which price them.
//
// Each worker holds a Share, which follows from a recipe, and every message to it is self-contained.
// So placing shares, noticing a lost one and making it again are all left to the Transport.
package cluster

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"scfsolver/core/graph"
	"scfsolver/core/internal/parallel"
	"scfsolver/core/price"
)

// Transport carries bytes to workers. Its calls never overlap, and return once their context ends.
type Transport interface {
	// Workers waits until there are any, and returns their number.
	Workers(ctx context.Context) (int, error)
	// Hold replaces all shares by one for each recipe.
	Hold(ctx context.Context, recipes [][]byte) error
	// Ask returns what Share.Answer gives for each share's message, and nothing for an empty one.
	Ask(ctx context.Context, messages [][]byte) ([][]byte, error)
}

// Stats is the traffic of a solve.
type Stats struct {
	// Edges has the number that each worker was given.
	Workers int     `json:"workers"`
	Edges   []int64 `json:"edges"`
	// Regions counts the parts of plans that the workers have annealed.
	Regions int `json:"regions"`
	// The rest is about the round trips after building. WorkSeconds sums the time of each one's slowest
	// worker, so what Seconds has beyond that went into transport.
	RoundTrips    int     `json:"round_trips"`
	BytesSent     int64   `json:"bytes_sent"`
	BytesReceived int64   `json:"bytes_received"`
	Seconds       float64 `json:"seconds"`
	WorkSeconds   float64 `json:"work_seconds"`
}

// Cluster is the coordinator's side, for one solve. Its pricers may run side by side.
type Cluster struct {
	transport Transport
	mutex     sync.Mutex
	stats     Stats
	threads   int

	// holders has the share of each subgraph that is not at home, and held the reverse.
	holders map[*graph.Subgraph]int
	held    [][]*graph.Subgraph
	home    *price.Share
}

// New returns a cluster that holds nothing yet.
func New(transport Transport) *Cluster { return &Cluster{transport: transport} }

// Stats returns the traffic so far.
func (c *Cluster) Stats() *Stats {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	stats := c.stats
	stats.Workers, stats.Edges = len(c.held), make([]int64, len(c.held))
	for s, holder := range c.holders {
		stats.Edges[holder] += int64(s.Edges())
	}
	return &stats
}

// Pricer returns the pricer of a network. Unless the workers have generated that, it ships them their subgraphs.
func (c *Cluster) Pricer(ctx context.Context, network *graph.Network, threads int) (*price.Builtin, error) {
	if network.Remote == nil {
		if err := c.ship(ctx, network); err != nil {
			return nil, err
		}
	}
	home := *network
	home.Subgraphs = slices.DeleteFunc(slices.Clone(network.Subgraphs), func(s *graph.Subgraph) bool {
		_, away := c.holders[s]
		return away
	})
	c.home, c.threads = price.NewShare(&home, threads), threads
	return price.NewRemote(network, c, threads), nil
}

func (c *Cluster) ship(ctx context.Context, network *graph.Network) error {
	subgraphs := slices.DeleteFunc(slices.Clone(network.Subgraphs), func(s *graph.Subgraph) bool { return !worthShipping(s) })
	if len(subgraphs) == 0 {
		return nil
	}
	count, err := c.transport.Workers(ctx)
	if err != nil {
		return err
	}
	c.place(subgraphs, deal(subgraphs, count), count)
	return c.hold(ctx, count, func(i int) recipe { return recipe{Shipped: newShipment(network, c.held[i])} })
}

func (c *Cluster) place(subgraphs []*graph.Subgraph, holders map[*graph.Subgraph]int, count int) {
	c.holders, c.held = holders, make([][]*graph.Subgraph, count)
	for _, s := range subgraphs {
		c.held[holders[s]] = append(c.held[holders[s]], s)
	}
}

func (c *Cluster) hold(ctx context.Context, count int, recipeOf func(share int) recipe) (err error) {
	recipes := make([][]byte, count)
	for i := range recipes {
		if err = ctx.Err(); err != nil {
			return err
		}
		if recipes[i], err = encode(recipeOf(i)); err != nil {
			return err
		}
	}
	return c.transport.Hold(ctx, recipes)
}

// Obey implements price.Shares.
func (c *Cluster) Obey(ctx context.Context, order *price.Order) (price.Report, error) {
	sent, request := *order, *order.Request
	sent.Request, request.Held = &request, nil // Parallel subgraphs are all at home
	replies, err := c.askHolders(ctx, func(int) *message { return &message{Order: &sent} })
	if err != nil {
		return nil, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	report, err := c.home.Obey(ctx, order)
	if err != nil {
		return nil, err
	}
	for _, r := range replies {
		maps.Copy(report, r.Report)
	}
	return report, nil
}

// askHolders asks the shares that hold any subgraph, and for which there is a message.
func (c *Cluster) askHolders(ctx context.Context, messageFor func(share int) *message) ([]reply, error) {
	messages := make([]*message, len(c.held))
	for i, subgraphs := range c.held {
		if len(subgraphs) > 0 {
			messages[i] = messageFor(i)
		}
		for k := 0; messages[i] != nil && k < len(subgraphs); k++ {
			messages[i].FirstEdges = append(messages[i].FirstEdges, subgraphs[k].FirstEdge)
		}
	}
	return c.ask(ctx, messages, &c.stats)
}

// ask makes one round trip, and counts it.
func (c *Cluster) ask(ctx context.Context, messages []*message, stats *Stats) (replies []reply, err error) {
	replies = make([]reply, len(messages))
	if !slices.ContainsFunc(messages, func(m *message) bool { return m != nil }) {
		return replies, nil
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	started, encoded := time.Now(), make([][]byte, len(messages))
	eachAsked := func(work func(i int) error) error {
		return parallel.For(ctx, c.threads, len(messages), func(_, i int) error {
			if messages[i] == nil {
				return nil
			}
			return work(i)
		})
	}
	err = eachAsked(func(i int) (err error) {
		encoded[i], err = encode(messages[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	answers, err := c.transport.Ask(ctx, encoded)
	if err == nil {
		err = eachAsked(func(i int) error { return decode(answers[i], &replies[i]) })
	}
	if err != nil {
		return nil, err
	}
	slowest := 0.0
	for i := range messages {
		if err = replies[i].refusal(); err != nil {
			return nil, err
		}
		stats.BytesSent, stats.BytesReceived = stats.BytesSent+int64(len(encoded[i])), stats.BytesReceived+int64(len(answers[i]))
		slowest = max(slowest, replies[i].Seconds)
	}
	stats.RoundTrips++
	stats.Seconds, stats.WorkSeconds = stats.Seconds+time.Since(started).Seconds(), stats.WorkSeconds+slowest
	return replies, nil
}
