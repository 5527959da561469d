package price

// ranking finds the best candidates of each label across scans. It reuses its arrays.
type ranking struct {
	// place is one more than the number of a label's list, and all zero between calls.
	place  []int32
	counts []int32
	lists  []candidate
}

// best returns up to perLabel candidates for each label. The next call overwrites them.
func (r *ranking) best(scans []scan, labels, perLabel int) []candidate {
	if len(r.place) < labels {
		r.place = make([]int32, labels)
	}
	r.counts, r.lists = r.counts[:0], r.lists[:0]
	for i := range scans {
		for _, c := range scans[i].candidates {
			if r.place[c.label] == 0 {
				r.counts, r.lists = append(r.counts, 0), append(r.lists, make([]candidate, perLabel)...)
				r.place[c.label] = int32(len(r.counts))
			}
			number := int(r.place[c.label]) - 1
			list := r.lists[number*perLabel:][:r.counts[number]]
			if len(list) < perLabel || c.through < list[perLabel-1].through {
				r.counts[number] = int32(len(insertBest(list, 0, perLabel, c)))
			}
		}
	}
	best := r.lists[:0]
	for number, count := range r.counts {
		r.place[r.lists[number*perLabel].label] = 0
		best = append(best, r.lists[number*perLabel:][:count]...)
	}
	return best
}
