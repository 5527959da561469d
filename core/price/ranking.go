package price

import (
	"context"
	"slices"

	"scfsolver/core/internal/parallel"
)

// mostRankings bounds the threads that rank, as each reads every candidate.
const mostRankings = 4

// sharedBits gives runs of labels to one share, so that the test for it is well predicted.
const sharedBits = 6

// rank returns up to perLabel candidates for each label, in no particular order.
func (p *layered) rank(ctx context.Context, scans []scan, perLabel int) ([]candidate, error) {
	parts, labels := make([][]candidate, len(p.rankings)), len(p.prices)
	var total int64
	for i := range scans {
		total += int64(len(scans[i].candidates))
	}
	count := threadsFor(len(parts), total)
	err := parallel.For(ctx, count, count, func(_, i int) error {
		parts[i] = p.rankings[i].best(scans, labels, perLabel, uint32(i), uint32(count))
		return nil
	})
	return slices.Concat(parts...), err
}

// ranking finds the best candidates of each label across scans. It reuses its arrays.
type ranking struct {
	// place is one more than the number of a label's list, and all zero between calls.
	place  []int32
	counts []int32
	lists  []candidate
}

// best returns up to perLabel candidates for each label of one share. The next call overwrites them.
func (r *ranking) best(scans []scan, labels, perLabel int, share, shares uint32) []candidate {
	if len(r.place) < labels {
		r.place = make([]int32, labels)
	}
	r.counts, r.lists = r.counts[:0], r.lists[:0]
	for i := range scans {
		for _, c := range scans[i].candidates {
			if uint32(c.label)>>sharedBits%shares != share {
				continue
			}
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
