package price

import (
	"encoding/binary"
	"math"
	"math/bits"

	"scfsolver/core/graph"
)

// offer is a subgraph's part of the narrow focus that one share draws alone. The focus of all shares
// together lies within their offers, since a seed that is among the best of all is among the best
// of its share. So one round trip gives exactly the focus that one process would have drawn.
type offer struct {
	First, Head, Origin words[uint32]
	Tariff              words[int32]
	// Predecessor has, for the vertices on the best ways to the seeds, the one before.
	Predecessor words[uint32]
	// The seeds, with the reduced cost of the best path through each.
	Seeds   words[uint32]
	Through []float64
}

// offerOf has no seeds.
func offerOf(v *view) *offer {
	return &offer{First: v.first, Head: v.head, Origin: v.origin, Tariff: v.tariff}
}

func (o *offer) view(subgraph *graph.Subgraph) *view {
	return &view{first: o.First, head: o.Head, origin: o.Origin, tariff: o.Tariff, subgraph: subgraph}
}

// offer returns nil if there is no path.
func (x *extractor) offer(s *scan, seeds []candidate) *offer {
	v := x.extract(s, seeds)
	if v == nil {
		return nil
	}
	o := offerOf(v)
	o.Predecessor = make([]uint32, len(v.tariff))
	for _, seed := range seeds {
		o.Seeds, o.Through = append(o.Seeds, x.numberOf(seed.at)), append(o.Through, seed.through)
		// No vertex follows the sink, so 0 marks those that no earlier way has passed.
		for at := seed.at; at != s.source() && o.Predecessor[x.numberOf(at)] == 0; at = s.predecessor(at) {
			o.Predecessor[x.numberOf(at)] = x.numberOf(s.predecessor(at))
		}
	}
	return o
}

// restore leaves a scan ready for ranking and extracting.
func (o *offer) restore(s *scan, subgraph *graph.Subgraph, prices []float64, index int32) {
	s.backward(o.view(subgraph), prices)
	s.fromSource, s.vertexMask = resize(s.fromSource, len(o.Tariff)), math.MaxUint32
	for vertex, before := range o.Predecessor {
		s.fromSource[vertex] = uint64(before)
	}
	for k, vertex := range o.Seeds {
		s.candidates = append(s.candidates, candidate{o.Through[k], o.Tariff[vertex], index, vertex})
	}
}

// words is sent whole, which is several times quicker than gob's numbers of varying length. Its
// first byte says how many bytes each takes: most are small enough for two.
type words[T uint32 | int32] []T

func (w words[T]) GobEncode() ([]byte, error) {
	var all uint32
	for _, word := range w {
		all |= uint32(word)
	}
	width := max((bits.Len32(all)+7)/8, 1)
	data := make([]byte, 1+width*len(w)+3)
	data[0] = byte(width)
	for k, word := range w {
		binary.LittleEndian.PutUint32(data[1+width*k:], uint32(word))
	}
	return data, nil
}

func (w *words[T]) GobDecode(data []byte) error {
	width := int(data[0])
	mask := uint32(1<<(8*uint64(width)) - 1)
	*w = make([]T, (len(data)-4)/width)
	for k := range *w {
		(*w)[k] = T(binary.LittleEndian.Uint32(data[1+width*k:]) & mask)
	}
	return nil
}
