package bcp

import (
	"cmp"
	"slices"

	"scfsolver/core/internal/buckets"
)

// Among an odd number of places that are each visited at most once, the routes cannot pair them all: the
// subset-row cut of Jepsen, Petersen, Spoorendonk and Pisinger. As in the work of Pecin, Pessoa, Poggi and Uchoa,
// a cut remembers only as much as the routes that violate it need.

const (
	// A round adds up to subsetsPerRound, of which each place is in up to subsetsPerPlace.
	subsetsPerRound, subsetsPerPlace = 80, 5
	// roomForPairs is kept for branches.
	roomForPairs = 16
	// grownTriples are tried as the beginnings of sets of five.
	grownTriples = 600
)

func (m *master) countSubsets(of role) (count int) {
	for _, own := range m.added {
		if own.subset != nil && own.role == of {
			count++
		}
	}
	return count
}

// fullSubset remembers everything.
func (e *Engine) fullSubset(members []int32) *subset {
	return &subset{members: members, around: slices.Repeat([]bool{true}, len(e.Places))}
}

// visits is the fractional routes by their places.
type visits struct {
	flows  []float64
	places [][]int32
	// routes has those through each place.
	routes [][]int32
	odd    []bool
	gains  []float64
	work   int64
}

func (e *Engine) visitsOf(used []variable) *visits {
	s := &visits{routes: make([][]int32, len(e.Places)), gains: make([]float64, len(e.Places))}
	for _, v := range used {
		if v.flow > 1-wholeNoise {
			continue
		}
		var own []int32
		for _, edge := range v.edges {
			if place := e.Families[v.family].To[edge]; place != buckets.Nowhere && e.AtMostOnce(place) && !slices.Contains(own, place) {
				own, s.routes[place] = append(own, place), append(s.routes[place], int32(len(s.flows)))
			}
		}
		s.flows, s.places, s.odd = append(s.flows, v.flow), append(s.places, own), append(s.odd, false)
	}
	return s
}

// weigh returns the flow of the pairs among some places, and sets gains to what each other place would add.
func (s *visits) weigh(members []int32) (pairs float64) {
	clear(s.gains)
	for _, place := range members {
		for _, r := range s.routes[place] {
			if s.odd[r] = !s.odd[r]; !s.odd[r] {
				pairs += s.flows[r]
			}
		}
	}
	for _, place := range members {
		for _, r := range s.routes[place] {
			if s.odd[r] {
				for _, other := range s.places[r] {
					s.gains[other] += s.flows[r]
				}
				s.odd[r], s.work = false, s.work+int64(len(s.places[r]))
			}
		}
	}
	for _, place := range members {
		s.gains[place] = -1
	}
	s.work += int64(2 * len(s.gains))
	return pairs
}

// best returns the place that adds most to some others, and the flow of the pairs with it.
func (s *visits) best(members []int32) (place int32, pairs float64) {
	pairs = s.weigh(members)
	place = int32(slices.Index(s.gains, slices.Max(s.gains)))
	return place, pairs + s.gains[place]
}

// proposal is a set of places, and by how much its cut is violated.
type proposal struct {
	members []int32
	by      float64
}

// triples returns, for each pair that some route visits, its best triple, if that is violated or nearly so.
func (s *visits) triples() (found []proposal) {
	const nearly = -0.2
	for first := range int32(len(s.routes)) {
		s.weigh([]int32{first})
		for second, together := range slices.Clone(s.gains) {
			if int32(second) > first && together > 0 && together < 1-wholeNoise {
				if third, pairs := s.best([]int32{first, int32(second)}); pairs-1 > nearly {
					found = append(found, proposal{[]int32{first, int32(second), third}, pairs - 1})
				}
			}
		}
	}
	return ranked(found)
}

// ranked sorts proposals, and drops the repeated ones.
func ranked(found []proposal) []proposal {
	seen := map[[5]int32]bool{}
	found = slices.DeleteFunc(found, func(p proposal) bool {
		var key [5]int32
		slices.Sort(p.members)
		copy(key[:], p.members)
		repeats := seen[key]
		seen[key] = true
		return repeats
	})
	slices.SortStableFunc(found, func(a, b proposal) int { return cmp.Compare(b.by, a.by) })
	return found
}

// grown adds two places to a triple, and then swaps places while that gains.
func (s *visits) grown(triple []int32) proposal {
	members, pairs := slices.Clone(triple), 0.0
	for range 2 {
		place, total := s.best(members)
		members, pairs = append(members, place), total
	}
	for tried := 0; tried < len(members); tried++ {
		members = append(members[1:], members[0])
		if place, total := s.best(members[:len(members)-1]); total > pairs+wholeNoise {
			members[len(members)-1], pairs, tried = place, total, 0
		}
	}
	return proposal{members, pairs - 2}
}

func (v *visit) subsetCuts(used []variable) (cuts []*row) {
	if len(v.Places) < 3 {
		return nil
	}
	s := v.visitsOf(used)
	found := s.triples()
	for _, triple := range found[:min(len(found), grownTriples)] {
		if len(v.Places) >= 5 {
			five := s.grown(triple.members)
			five.by *= 0.7 // it burdens pricing more
			found = append(found, five)
		}
	}
	room, load := buckets.MostCharges-roomForPairs, make([]int, len(v.Places))
	for k, own := range v.added {
		if own.subset != nil && (own.role != cut || v.duals[len(v.Rows)+k] != 0) {
			room--
		}
	}
	for _, p := range ranked(found) {
		if p.by < leastViolation || len(cuts) >= min(room, subsetsPerRound) {
			break
		}
		if slices.ContainsFunc(p.members, func(place int32) bool { return load[place] >= subsetsPerPlace || !v.AtMostOnce(place) }) {
			continue
		}
		if c := v.subsetCut(p.members, used); v.activity(c, used) > c.Upper+leastViolation {
			cuts = append(cuts, c)
			for _, place := range p.members {
				load[place]++
			}
		}
		v.work += int64(100 * len(used))
	}
	v.work += s.work
	return cuts
}

// subsetCut remembers the ways between the visits of some routes, and all that a present cut on the same places does.
// It remembers links, which is the least, unless a graph is symmetric: only places are sure to count the same both ways.
func (v *visit) subsetCut(members []int32, used []variable) *row {
	c := &row{Row: atMost(float64(len(members) / 2)), subset: v.fullSubset(members)}
	if v.listed {
		return c
	}
	clear(c.around)
	for _, own := range v.added {
		if own.subset != nil && slices.Equal(own.members, members) {
			c.around, c.links = slices.Clone(own.around), slices.Clone(own.links)
		}
	}
	for _, place := range members {
		c.around[place] = true
	}
	for _, own := range used {
		f := v.Families[own.family]
		var at []int
		for k, edge := range own.edges {
			if slices.Contains(members, f.To[edge]) {
				at = append(at, k)
			}
		}
		if last := len(at) - 1; last >= 2 && last%2 == 0 && at[last]-at[last-1] < at[1]-at[0] {
			at = at[1:]
		}
		for k := 1; k < len(at); k += 2 {
			for _, edge := range own.edges[at[k-1]+1 : at[k]+1] {
				if c.remembers(f, edge) {
					continue
				}
				if f.Link[edge] == buckets.Nowhere {
					c.around[f.To[edge]] = true
				} else if !slices.ContainsFunc(v.graphs, (*buckets.Graph).Symmetric) {
					c.links = append(c.links, f.Link[edge])
				} else {
					c.around[f.From[edge]], c.around[f.To[edge]] = true, true
				}
			}
		}
	}
	return c
}
