package cover

// indexSet is a set of small numbers that can be listed, in an order that depends on its history.
type indexSet struct {
	members []int32
	place   []int32
}

func newIndexSet(limit int) indexSet { return indexSet{place: make([]int32, limit)} }

func (s *indexSet) add(member int32) {
	s.place[member], s.members = int32(len(s.members)), append(s.members, member)
}

func (s *indexSet) remove(member int32) {
	last := s.members[len(s.members)-1]
	s.members[s.place[member]], s.place[last] = last, s.place[member]
	s.members = s.members[:len(s.members)-1]
}
