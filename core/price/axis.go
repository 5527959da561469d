package price

import (
	"math"

	"scfsolver/core/rules"
)

// axis is a resource along which the rest of a path is tabulated. At vertex v, a value lies in the
// step (value + phase[v]) >> shift.
//
// Rounding down at every edge would soon forget the limit, so steps are as fine as memory allows.
// But where a resource is a clock, and gains the same between two vertices on any way, phases make
// every edge a whole number of steps. Then only the limit is rounded, and steps can be wide.
type axis struct {
	resource int
	shift    uint8
	size     int
	phase    []uint16
	// jumps has an entry per edge.
	jumps []jump
	// ending has, for the edges into final vertices whose moves judge a state, the least cost by step.
	ending map[uint32][]float32
}

// jump says that an edge leads at least to step offset, plus the step at its tail if kept is all
// ones. An edge into a final vertex that keeps the resource is open to all but the last offset steps.
type jump struct{ offset, kept uint16 }

const (
	// longestAxis is the most steps of a table, and tableCells the most that all its vertices have.
	longestAxis = 1024
	tableCells  = 1 << 24
	// clockAxis is the most steps of a clock.
	clockAxis = 96
	// endingCells bounds the tabulated costs of ends. Further ends count with their least cost.
	endingCells = 1 << 22
)

// newAxes prefers the resources that no move resets: the others say little of a whole path.
func newAxes(p *ruledPart) (axes []*axis) {
	growth := make([]rules.Growth, len(p.Head))
	for _, onlyLasting := range []bool{true, false} {
		for resource := range p.Rules.Resources {
			if grows, lasts := p.growthOf(resource, growth); grows && (lasts || !onlyLasting) {
				axes = append(axes, newAxis(p, resource, growth))
			}
		}
		if axes != nil {
			break
		}
	}
	return axes
}

// growthOf fills in what each edge does to a resource. Nothing is kept from the source, where it is 0.
func (p *ruledPart) growthOf(resource int, growth []rules.Growth) (grows, lasts bool) {
	lasts = true
	for edge := range uint32(len(growth)) {
		g := p.Rules.Growth(p.move(edge), resource)
		if p.tail[edge] == p.Source() {
			g.Kept = false
		} else if !math.IsInf(p.move(edge).LeastCost, 1) {
			grows, lasts = grows || g.Kept && g.Offset > 0, lasts && g.Kept
		}
		growth[edge] = g
	}
	return grows, lasts
}

func newAxis(p *ruledPart, resource int, growth []rules.Growth) *axis {
	limit, most := int64(p.Rules.Resources[resource].Limit), int64(min(longestAxis, max(tableCells/p.Vertices(), 8)))
	a := &axis{resource: resource, jumps: make([]jump, len(p.Head)), ending: map[uint32][]float32{}}
	shiftFor := func(steps int64) (shift uint8) {
		for limit>>shift+2 > steps {
			shift++
		}
		return shift
	}
	a.shift = shiftFor(min(most, clockAxis))
	if a.phase = p.phases(growth, a.shift); a.phase == nil {
		a.shift, a.phase = shiftFor(most), make([]uint16, p.Vertices())
	}
	a.size = int((limit+1<<a.shift-1)>>a.shift) + 1
	endings := map[[2]int32][]float32{}
	for edge, g := range growth {
		head, from, use := p.Head[edge], int64(a.phase[p.tail[edge]]), int64(g.Offset)
		switch {
		case !g.Kept:
			a.jumps[edge].offset = uint16((use + int64(a.phase[head])) >> a.shift)
		case !p.final[head]:
			a.jumps[edge] = jump{uint16((use + int64(a.phase[head]) - from) >> a.shift), math.MaxUint16}
		default:
			a.jumps[edge] = jump{uint16(int64(a.size) - 1 - (limit-use+from)>>a.shift), math.MaxUint16}
			key, move := [2]int32{p.Move[edge], int32(from)}, p.move(uint32(edge))
			if endings[key] == nil && move.Judges() && len(endings)*a.size < endingCells {
				for step := range int64(a.size) {
					value := int32(min(max(step<<a.shift-from, 0), limit))
					endings[key] = append(endings[key], float32(p.Rules.LeastCostFrom(move, resource, value)))
				}
			}
			if endings[key] != nil {
				a.ending[uint32(edge)] = endings[key]
			}
		}
	}
	return a
}

// phases returns nil unless there are phases that make every edge a whole number of steps.
func (p *ruledPart) phases(growth []rules.Growth, shift uint8) []uint16 {
	if shift > 16 {
		return nil
	}
	phase, known, mask := make([]uint16, p.Vertices()), make([]bool, p.Vertices()), uint16(1<<shift-1)
	var waiting []uint32
	agrees := func(edge, vertex uint32, wanted uint16) bool {
		if !growth[edge].Kept || p.final[p.Head[edge]] {
			return true
		}
		if !known[vertex] {
			phase[vertex], known[vertex], waiting = wanted&mask, true, append(waiting, vertex)
		}
		return phase[vertex] == wanted&mask
	}
	for root := range uint32(len(phase)) {
		if !known[root] {
			known[root], waiting = true, append(waiting, root)
		}
		for len(waiting) > 0 {
			v := waiting[len(waiting)-1]
			waiting = waiting[:len(waiting)-1]
			for edge := p.First[v]; edge < p.First[v+1]; edge++ {
				if !agrees(edge, p.Head[edge], phase[v]-uint16(growth[edge].Offset)) {
					return nil
				}
			}
			for _, edge := range p.in.Of(int(v)) {
				if !agrees(uint32(edge), p.tail[edge], phase[v]+uint16(growth[edge].Offset)) {
					return nil
				}
			}
		}
	}
	return phase
}

func (a *axis) stepOf(set *rules.Set, state rules.State, vertex uint32) uint16 {
	return uint16((int64(set.Value(state, a.resource)) + int64(a.phase[vertex])) >> a.shift)
}
