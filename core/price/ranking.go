package price

import (
	"context"
	"slices"

	"scfsolver/core/internal/parallel"
)

// mostRankings bounds the threads that rank, as each reads every candidate.
const mostRankings = 4

// sharedBits gives runs of tariffs to one share, so that the test for it is well predicted.
const sharedBits = 6

// rank returns up to perTariff candidates for each tariff, in no particular order.
func (p *layered) rank(ctx context.Context, scans []scan, perTariff int) ([]candidate, error) {
	parts, tariffs := make([][]candidate, len(p.rankings)), len(p.prices)
	var total int64
	for i := range scans {
		total += int64(len(scans[i].candidates))
	}
	count := threadsFor(len(parts), total)
	err := parallel.For(ctx, count, count, func(_, i int) error {
		parts[i] = p.rankings[i].best(scans, tariffs, perTariff, uint32(i), uint32(count))
		return nil
	})
	return slices.Concat(parts...), err
}

// ranking finds the best candidates of each tariff across scans. It reuses its arrays.
type ranking struct {
	// place is one more than the number of a tariff's list, and all zero between calls.
	place  []int32
	counts []int32
	lists  []candidate
}

// best returns up to perTariff candidates for each tariff of one share. The next call overwrites them.
func (r *ranking) best(scans []scan, tariffs, perTariff int, share, shares uint32) []candidate {
	if len(r.place) < tariffs {
		r.place = make([]int32, tariffs)
	}
	r.counts, r.lists = r.counts[:0], r.lists[:0]
	for i := range scans {
		for _, c := range scans[i].candidates {
			if uint32(c.tariff)>>sharedBits%shares != share {
				continue
			}
			if r.place[c.tariff] == 0 {
				r.counts, r.lists = append(r.counts, 0), append(r.lists, make([]candidate, perTariff)...)
				r.place[c.tariff] = int32(len(r.counts))
			}
			number := int(r.place[c.tariff]) - 1
			list := r.lists[number*perTariff:][:r.counts[number]]
			if len(list) < perTariff || c.through < list[perTariff-1].through {
				r.counts[number] = int32(len(insertBest(list, 0, perTariff, c)))
			}
		}
	}
	best := r.lists[:0]
	for number, count := range r.counts {
		r.place[r.lists[number*perTariff].tariff] = 0
		best = append(best, r.lists[number*perTariff:][:count]...)
	}
	return best
}
