package master

import (
	"math"

	"scfsolver/core/graph"
	"scfsolver/core/internal/kernel"
)

// sparse is a list of sparse vectors. Vector i has the entries start[i] <= k < start[i+1].
type sparse struct {
	start, index []int32
	weight       []float32
	// weighted is false if every weight is 1.
	weighted bool
}

func (m *sparse) reset() {
	m.start, m.index, m.weight, m.weighted = append(m.start[:0], 0), m.index[:0], m.weight[:0], false
}

// extend appends the vectors of another list.
func (m *sparse) extend(other *sparse) {
	for _, start := range other.start[1:] {
		m.start = append(m.start, start+int32(len(m.index)))
	}
	m.index, m.weight, m.weighted = append(m.index, other.index...), append(m.weight, other.weight...), m.weighted || other.weighted
}

func (m *sparse) count() int { return len(m.start) - 1 }

func (m *sparse) length(i int) int32 { return m.start[i+1] - m.start[i] }

func (m *sparse) norm(i int) (sum float64) {
	if !m.weighted {
		return float64(m.length(i))
	}
	for _, weight := range m.weight[m.start[i]:m.start[i+1]] {
		sum += math.Abs(float64(weight))
	}
	return sum
}

func zeroed[T any](values []T, length int) []T { return append(values[:0], make([]T, length)...) }

func (m *sparse) transpose(other *sparse, count int) {
	m.start = zeroed(m.start, count+2)
	m.index, m.weight, m.weighted = zeroed(m.index, len(other.index)), append(m.weight[:0], other.weight...), other.weighted
	for _, i := range other.index {
		m.start[i+2]++
	}
	for i := range count {
		m.start[i+2] += m.start[i+1]
	}
	next, index := m.start[1:], m.index
	for j := range other.count() {
		from := other.start[j]
		for k, i := range other.index[from:other.start[j+1]] {
			if index[next[i]] = int32(j); m.weighted {
				m.weight[next[i]] = other.weight[int(from)+k]
			}
			next[i]++
		}
	}
	m.start = m.start[:count+1]
}

// side is the primal or the dual half of PDHG, laid out for kernel.HalfStep. Vectors are sorted
// by length, so that those in one block need little padding.
type side struct {
	lane   []int32 // by vector
	blocks []kernel.Block
	width  []int32
	offset []int32 // of each block in index
	index  []int32
	weight []float32
	// out is what the other side reads: a value per lane, a zero for padding, and a sum for
	// each of the other side's long vectors.
	out []float32
	// previous has the values before the last step.
	previous []float32
	long     []longVector
	// cuts divides the blocks among threads.
	cuts []int
}

// longVector would pad its whole block to its own length, so it is summed apart.
type longVector struct {
	block, slot int
	index       []int32
	weight      []float32
}

// dot keeps two sums, so that an addition need not wait for the one before.
func (l longVector) dot(in []float32) float32 {
	var sum, other float64
	weight := l.weight[:len(l.index)]
	for k, j := range l.index {
		sum, other = other, sum+float64(weight[k]*in[j])
	}
	return float32(sum + other)
}

const lanes = kernel.Lanes

// arrange assigns lanes, longest vectors first.
func (s *side) arrange(m *sparse) {
	count, longest := m.count(), int32(0)
	for i := range count {
		longest = max(longest, m.length(i))
	}
	s.lane = zeroed(s.lane, count)
	for lane, i := range graph.GroupBy(int(longest)+1, count, func(i int) int { return int(longest - m.length(i)) }).Members {
		s.lane[i] = int32(lane)
	}
	blocks := (count + lanes - 1) / lanes
	s.blocks, s.previous, s.out = zeroed(s.blocks, blocks), zeroed(s.previous, blocks*lanes), zeroed(s.out, blocks*lanes+1)
}

// connect writes the entries, as places in the other side's out. It changes nothing of that side.
func (s *side) connect(m *sparse, other *side) {
	longAbove := int32(64 + 16*len(m.index)/max(m.count(), 1))
	s.width, s.long = zeroed(s.width, len(s.blocks)), s.long[:0]
	for i, lane := range s.lane {
		length := m.length(i)
		if length > longAbove {
			length = 1
		}
		s.width[lane/lanes] = max(s.width[lane/lanes], length)
	}
	s.offset = append(s.offset[:0], 0)
	for b, width := range s.width {
		s.offset = append(s.offset, s.offset[b]+width*lanes)
	}
	s.index, s.weight = zeroed(s.index, int(s.offset[len(s.blocks)])), s.weight[:0]
	sources, lanesOf, padding := s.index, other.lane, int32(len(other.blocks)*lanes)
	for k := range sources {
		sources[k] = padding
	}
	if m.weighted {
		s.weight = zeroed(s.weight, len(s.index))
	}
	for i, lane := range s.lane {
		place := s.offset[lane/lanes] + lane%lanes
		index, weight := m.index[m.start[i]:m.start[i+1]], m.weight[m.start[i]:m.start[i+1]]
		if len(index) > int(longAbove) {
			long := longVector{block: int(lane / lanes), slot: int(padding) + 1 + len(s.long), weight: weight}
			for _, j := range index {
				long.index = append(long.index, other.lane[j])
			}
			s.long, sources[place] = append(s.long, long), int32(long.slot)
			index, weight = nil, []float32{1}
		}
		for k, j := range index {
			sources[int(place)+k*lanes] = lanesOf[j]
		}
		if m.weighted {
			for k, own := range weight {
				s.weight[int(place)+k*lanes] = own
			}
		}
	}
}

func (s *side) load(i int, value, step, below, above, least, most float64) {
	block, lane := &s.blocks[s.lane[i]/lanes], s.lane[i]%lanes
	block.Value[lane], block.Anchor[lane], s.out[s.lane[i]] = float32(value), float32(value), float32(value)
	block.Step[lane], block.Below[lane], block.Above[lane] = float32(step), float32(below), float32(above)
	block.Min[lane], block.Max[lane] = float32(least), float32(most)
}

// awaitSums makes room for the sums of the other side's long vectors.
func (s *side) awaitSums(other *side) { s.out = append(s.out, make([]float32, len(other.long))...) }

// divide cuts the blocks into parts of equal work.
func (s *side) divide(parts int) {
	const updateCost = 3 * lanes // of a block, in entries
	work := func(b int) int { return int(s.offset[b]) + updateCost*b }
	s.cuts = append(s.cuts[:0], 0)
	for part, b := 1, 0; part <= parts; part++ {
		for work(b)*parts < work(len(s.blocks))*part {
			b++
		}
		s.cuts = append(s.cuts, b)
	}
}

func (s *side) step(part int, in []float32, keep, publish float32, last bool) {
	from, to := s.cuts[part], s.cuts[part+1]
	for _, long := range s.long {
		if from <= long.block && long.block < to {
			in[long.slot] = long.dot(in)
		}
	}
	for b := from; last && b < to; b++ {
		copy(s.previous[b*lanes:], s.blocks[b].Value[:])
	}
	weight := s.weight
	if len(weight) > 0 {
		weight = weight[s.offset[from]:]
	}
	kernel.Best.HalfStep(s.blocks[from:to], s.width[from:to], s.index[s.offset[from]:], weight, in, s.out[from*lanes:], keep, publish)
}

// result returns the last projected value of a vector, and its squared distance from the start
// in the norm of the step sizes.
func (s *side) result(i int) (value, move float64) {
	lane := s.lane[i]
	block := &s.blocks[lane/lanes]
	value = (float64(s.out[lane]) + float64(s.previous[lane])) / 2
	distance := value - float64(block.Anchor[lane%lanes])
	return value, distance * distance / math.Abs(float64(block.Step[lane%lanes]))
}
