package graph

// Outline is all that is known here of an Acyclic subgraph with vertex tariffs that another process holds.
type Outline struct{ Vertices, Edges int }

// Remote is the way to the subgraphs of a network that are only outlines.
type Remote struct {
	// Visited marks the tariffs of their vertices.
	Visited []bool
	// Links looks up edges of the network. A call is a round trip, however many there are.
	Links func(edges []int64) ([]Link, error)
}

// Sketch is the rows, tariffs and edge numbers of a network, in a form that can be sent.
type Sketch struct {
	Rows     []Row
	Tariffs  Tariffs
	Outlines []Outline
	Supplies []float64
}

// Sketch is for a network of acyclic subgraphs with tariffs on their vertices, and without rules or limits.
func (n *Network) Sketch() *Sketch {
	k := &Sketch{Rows: n.Rows, Tariffs: n.Tariffs}
	for _, s := range n.Subgraphs {
		k.Outlines, k.Supplies = append(k.Outlines, Outline{s.Vertices(), s.Edges()}), append(k.Supplies, s.Supply)
	}
	return k
}

// Network returns one whose subgraphs are all outlines, with no way to what they stand for.
func (k *Sketch) Network() *Network {
	n := &Network{Rows: k.Rows, Tariffs: k.Tariffs, Remote: &Remote{}}
	for i := range k.Outlines {
		n.Add(&Subgraph{Shape: Acyclic, Supply: k.Supplies[i], Outline: &k.Outlines[i]})
	}
	return n
}

// Link is an edge: its ends, numbered in its subgraph, and the tariff that it collects.
type Link struct {
	Tail, Head uint32
	Tariff     int32
}

// Link looks up an edge of a subgraph that is held here.
func (n *Network) Link(edge int64) Link {
	s, local := n.Locate(edge)
	return Link{s.Tail(local), s.Head[local], s.Tariff(local)}
}

// Links looks up edges, wherever they are held.
func (n *Network) Links(edges []int64) ([]Link, error) {
	if n.Remote != nil {
		return n.Remote.Links(edges)
	}
	links := make([]Link, len(edges))
	for k, edge := range edges {
		links[k] = n.Link(edge)
	}
	return links, nil
}
