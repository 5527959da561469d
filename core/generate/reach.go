package generate

import "slices"

// usableArcs marks the arcs that no single resource rules out.
func (s *skeleton) usableArcs(all []*needs) []bool {
	there, _ := s.connected()
	usable := make([]bool, len(s.arcs))
	for a, own := range s.arcs {
		usable[a] = there[own.from] && !s.set.Moves[own.move].Forbidden()
	}
	for _, need := range all {
		left := s.mostLeft(need)
		for a := range usable {
			own := &s.arcs[a]
			usable[a] = usable[a] && need.leftAfter(own, left[own.from]) >= need.least[own.to]
		}
	}
	return usable
}

// leftAfter returns what is left after an arc. Less than 0 stands for no path.
func (n *needs) leftAfter(a *arc, before int32) int32 {
	use, kept := n.along(a)
	if before >= 0 && !kept {
		before = n.limit
	}
	return before - use
}

// mostLeft returns the most of a resource that a path can have left at each node, or -1.
func (s *skeleton) mostLeft(need *needs) []int32 {
	left := slices.Repeat([]int32{-1}, len(s.tariffs))
	for _, start := range s.starts {
		left[start] = need.limit
	}
	for _, node := range s.order {
		for _, index := range s.out.Of(int(node)) {
			a := &s.arcs[index]
			left[a.to] = max(left[a.to], need.leftAfter(a, left[node]))
		}
	}
	return left
}

// connected tells which nodes a start leads to, and which lead to an end.
func (s *skeleton) connected() (there, back []bool) {
	there, back = make([]bool, len(s.tariffs)), slices.Clone(s.isEnd)
	for _, start := range s.starts {
		there[start] = true
	}
	for k, node := range s.order {
		for _, a := range s.in.Of(int(node)) {
			there[node] = there[node] || there[s.arcs[a].from]
		}
		node = s.order[len(s.order)-1-k]
		for _, a := range s.out.Of(int(node)) {
			back[node] = back[node] || back[s.arcs[a].to]
		}
	}
	return there, back
}
