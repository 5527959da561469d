package generate

import "slices"

// usableArcs marks the arcs that no single resource rules out.
func (s *skeleton) usableArcs(all []*needs) []bool {
	there, _ := s.connected()
	usable := make([]bool, len(s.arcs))
	for a := range usable {
		usable[a] = there[s.arcs[a].from]
	}
	for resource, declared := range s.family.Resources {
		if s.family.Saturating.has(resource) {
			continue
		}
		need, left := all[resource], s.mostLeft(resource)
		for a := range usable {
			own := &s.arcs[a]
			before := left[own.from]
			if before >= 0 && own.reset.has(resource) {
				before = declared.Limit
			}
			usable[a] = usable[a] && before-own.use[resource] >= need.least[own.to]
		}
	}
	return usable
}

// mostLeft returns the most of a resource that a path can have left at each node, or -1.
func (s *skeleton) mostLeft(resource int) []int32 {
	limit := s.family.Resources[resource].Limit
	left := slices.Repeat([]int32{-1}, len(s.labels))
	for _, start := range s.starts {
		left[start] = limit
	}
	for _, node := range s.order {
		for _, index := range s.out.Of(int(node)) {
			a, before := &s.arcs[index], left[node]
			if before >= 0 && a.reset.has(resource) {
				before = limit
			}
			left[a.to] = max(left[a.to], before-a.use[resource])
		}
	}
	return left
}

// connected tells which nodes a start leads to, and which lead to an end.
func (s *skeleton) connected() (there, back []bool) {
	there, back = make([]bool, len(s.labels)), slices.Clone(s.isEnd)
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
