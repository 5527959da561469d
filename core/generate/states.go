package generate

import (
	"math/bits"
	"slices"
	"unsafe"
)

// state packs what is left of each resource into bit fields. Above each field is a spare bit,
// so that one subtraction takes from all resources and shows whether any ran out.
type state = uint64

// rules turns a skeleton's arcs into arithmetic on states.
type rules struct {
	*skeleton
	needs        []*needs
	shift, width []uint
	spare, full  state
	moves        []move
	// outlasts lists the pairs (a, b) where b is never reset and is used at least as fast as a:
	// whatever is left of a beyond what is left of b cannot matter.
	outlasts [][2]int
	// neverReset holds the resources that last for a whole path.
	neverReset ResourceSet
	canonical  bool
}

// move is an arc, packed. It is open to a state that holds `required` after the reset.
type move struct {
	reset, use, required state
	possible             bool
}

func newRules(s *skeleton, canonical bool) *rules {
	r := &rules{skeleton: s, canonical: canonical, neverReset: 1<<len(s.family.Resources) - 1}
	position := uint(0)
	for resource, declared := range s.family.Resources {
		width := uint(bits.Len32(uint32(declared.Limit)))
		r.needs, r.shift, r.width = append(r.needs, newNeeds(s, resource)), append(r.shift, position), append(r.width, width)
		r.full |= state(declared.Limit) << position
		r.spare |= 1 << (position + width)
		position += width + 1
	}
	for i := range s.arcs {
		r.moves = append(r.moves, r.pack(&s.arcs[i]))
		r.neverReset &^= s.arcs[i].reset
	}
	for a := range r.needs {
		for b := range r.needs {
			if a != b && r.neverReset.has(b) && !slices.ContainsFunc(s.arcs, func(x arc) bool { return x.use[a] > x.use[b] }) {
				r.outlasts = append(r.outlasts, [2]int{a, b})
			}
		}
	}
	return r
}

// bytes returns about how much memory the rules and their skeleton hold.
func (r *rules) bytes() int64 {
	const perNode, perArc = 20, 8
	size := perNode*len(r.labels) + perArc*len(r.arcs) + cap(r.arcs)*int(unsafe.Sizeof(arc{})) + cap(r.moves)*int(unsafe.Sizeof(move{}))
	for _, n := range r.needs {
		size += 8 * (len(n.least) + len(n.exact))
	}
	return int64(size)
}

func (r *rules) pack(a *arc) move {
	m := move{possible: true}
	for resource, need := range r.needs {
		use, least := a.use[resource], need.least[a.to]
		if use > need.limit-least {
			return move{}
		}
		m.use |= state(use) << r.shift[resource]
		m.required |= state(use+least) << r.shift[resource]
		if a.reset.has(resource) {
			m.reset |= (1<<r.width[resource] - 1) << r.shift[resource]
		}
	}
	return m
}

func (r *rules) left(s state, resource int) int32 {
	return int32(s >> r.shift[resource] & (1<<r.width[resource] - 1))
}

// reduce returns the least state with the same future at a node, and false if it has none.
func (r *rules) reduce(node int32, s state) (state, bool) {
	if r.isEnd[node] {
		return 0, true
	}
	if !r.canonical {
		return s, true
	}
	var left Use
	for resource, need := range r.needs {
		left[resource] = need.roundDown(node, r.left(s, resource))
	}
	for _, pair := range r.outlasts {
		if a, b := pair[0], pair[1]; left[a] > left[b] {
			left[a] = r.needs[a].roundDown(node, left[b])
		}
	}
	s = 0
	for resource := range r.needs {
		if left[resource] < 0 {
			return 0, false
		}
		s |= state(left[resource]) << r.shift[resource]
	}
	return s, true
}

// unconstrained tells whether no path from a start can run out of a resource that is never reset.
func (r *rules) unconstrained(start int32) bool {
	for resource, need := range r.needs {
		if r.neverReset.has(resource) && need.most[start] > need.limit {
			return false
		}
	}
	return true
}
