package labelling

import (
	"math"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// contraction is a subgraph without the vertices that have only one way in or one way on. Those are
// most of a crew's, and each would cost a row in every table and a copy of every label.
// Its arcs lead to higher numbers.
type contraction struct {
	vertices         int
	arcs             []arc
	sequences        []rules.Sequence
	firstEdge, edges []uint32

	subgraph *graph.Subgraph
	// number is a vertex's new one, or bypassed.
	number []uint32
	known  map[[longestArc]int32]uint32
}

const bypassed = terminal - 1

func contract(s *graph.Subgraph) *contraction {
	c := &contraction{subgraph: s, firstEdge: []uint32{0}, known: map[[longestArc]int32]uint32{}}
	c.chooseVertices()
	walk := make([]uint32, 0, longestArc)
	for v := s.Source(); v > 0; v-- {
		if c.number[v] != bypassed {
			c.follow(c.number[v], v, walk)
		}
	}
	return c
}

// onward describes the ways from a vertex to the next ones that stay.
type onward struct {
	ways, longest int
	// ends tells that one leads to the sink, and moves that one has a rule.
	ends, moves bool
}

func (c *contraction) chooseVertices() {
	s := c.subgraph
	entries, ahead := make([]int, s.Vertices()), make([]onward, s.Vertices())
	for _, head := range s.Head {
		entries[head]++
	}
	c.number = make([]uint32, s.Vertices())
	for v := uint32(1); v < s.Source(); v++ {
		own := &ahead[v]
		for edge := s.First[v]; edge < s.First[v+1]; edge++ {
			head := s.Head[edge]
			next := onward{ways: 1, ends: head == 0}
			if c.number[head] == bypassed {
				next = ahead[head]
			}
			own.ways, own.longest = own.ways+next.ways, max(own.longest, next.longest+1)
			own.ends, own.moves = own.ends || next.ends, own.moves || next.moves || s.Move[edge] != rules.Free
		}
		// Each kind of end gets its costs tabulated, so the ways into one must not multiply the kinds.
		single := own.ways == 1 && (!own.ends || !own.moves)
		if own.longest < longestArc && (entries[v] == 1 || single) {
			c.number[v] = bypassed
		}
	}
	for v := int(s.Source()) - 1; v > 0; v-- {
		if c.number[v] != bypassed {
			c.number[v] = uint32(c.vertices)
			c.vertices++
		}
	}
	c.number[0], c.number[s.Source()] = terminal, terminal
}

// follow adds the arcs that begin with a walk from tail to the subgraph's vertex at.
func (c *contraction) follow(tail, at uint32, walk []uint32) {
	s := c.subgraph
	for edge := s.First[at]; edge < s.First[at+1]; edge++ {
		switch head := c.number[s.Head[edge]]; {
		case head == bypassed:
			c.follow(tail, s.Head[edge], append(walk, edge))
		case head == terminal && tail == terminal: // labels need a vertex to stand at
			c.add(tail, uint32(c.vertices), append(walk, edge))
			c.add(uint32(c.vertices), head, nil)
			c.vertices++
		default:
			c.add(tail, head, append(walk, edge))
		}
	}
}

func (c *contraction) add(tail, head uint32, walk []uint32) {
	var moves [longestArc]int32
	for k, edge := range walk {
		moves[k] = c.subgraph.Move[edge]
	}
	sequence, known := c.known[moves]
	if !known {
		sequence = uint32(len(c.sequences))
		c.known[moves], c.sequences = sequence, append(c.sequences, c.subgraph.Rules.Join(moves[:]))
	}
	if !math.IsInf(c.sequences[sequence].LeastCost, 1) {
		c.arcs, c.edges = append(c.arcs, arc{tail, head, sequence}), append(c.edges, walk...)
		c.firstEdge = append(c.firstEdge, uint32(len(c.edges)))
	}
}
