package buckets

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// ErrTooHard says that a pass needed more work or labels than it was allowed.
var ErrTooHard = errors.New("labelling was given up")

// label is a path from one end, in one line of the cache.
type label struct {
	cost float64
	// seen has a bit for each neighbour of its vertex that it remembers.
	seen    uint64
	amounts Amounts
	id      int32
	odd     Mask
}

// candidate is a label that has yet to be settled. Its id is its parent's.
type candidate struct {
	label
	step int32
	// since is the first label that it has not been compared with.
	since int32
}

// step is an arc in one direction, at the present prices.
type step struct {
	Window
	to, edge int32
	cost     float64
	crossing
	remembered Mask
}

// origin is how a settled label came about.
type origin struct{ parent, edge int32 }

// side holds the labels that grow from one end.
type side struct {
	*Graph
	prices   *Prices
	backward bool
	// first has the steps from each vertex.
	first []int32
	steps []step

	// settled is by vertex, and by falling cost. origins is by id, and so are states and keys where labels have any.
	settled [][]label
	origins []origin
	states  []rules.State
	keys    []rules.Key
	machine rules.Machine

	waiting [][]candidate
	// The bucket of a label is its main amount without the last shift bits, unless the graph is acyclic.
	shift int
	batch []candidate
	order []ranked
	// pending counts the candidates, and room is the most of those and settled labels.
	pending, room int
	index         index
	work, lookAt  int64
}

type ranked struct {
	cost  float64
	place int32
}

// reach says which labels a run makes.
type reach struct {
	// farthest is the greatest main amount, and closing tells that labels may stand at closing vertices.
	farthest int32
	closing  bool
	// loose compares labels by cost and main amount alone, which loses paths.
	loose bool
	// rest, if set, is the other side. It drops the labels from main amount restFrom on that cannot end below threshold.
	rest      *index
	restFrom  int32
	threshold float64
	mostWork  int64
}

const (
	// bucketBits is the logarithm of the most buckets.
	bucketBits = 9
	// mostLabels bounds the memory of one side of all pricers, to about half a gigabyte. Each may have fewestLabels.
	mostLabels, fewestLabels = 4_000_000, 200_000
	// The work of trying a step, of keeping a candidate, and of a step by whole states. A comparison is 1.
	stepWork, candidateWork, stateWork = 5, 60, 20
)

func (s *side) hasStates() bool { return !s.Exact && !s.backward }

func (s *side) root() int32 {
	if s.backward {
		return 0
	}
	return int32(s.Source())
}

// run settles all labels within reach that no other dominates.
func (s *side) run(ctx context.Context, r reach) error {
	s.reset()
	s.settle(s.root(), label{}, origin{-1, -1}, rules.State{}, 0, &r)
	for bucket := range s.waiting {
		for len(s.waiting[bucket]) > 0 {
			s.batch, s.waiting[bucket], s.order = append(s.batch[:0], s.waiting[bucket]...), s.waiting[bucket][:0], s.order[:0]
			for k := range s.batch {
				s.order = append(s.order, ranked{s.batch[k].cost, int32(k)})
			}
			slices.SortFunc(s.order, func(a, b ranked) int {
				if a.cost < b.cost || a.cost == b.cost && a.place < b.place {
					return -1
				}
				return 1
			})
			for _, next := range s.order {
				s.consider(&s.batch[next.place], bucket, &r)
				if s.work > r.mostWork || len(s.origins)+s.pending > s.room {
					return ErrTooHard
				}
				if s.stopped(ctx) {
					return ctx.Err()
				}
			}
		}
	}
	return ctx.Err()
}

// stopped looks at a context now and then.
func (s *side) stopped(ctx context.Context) bool {
	if s.work < s.lookAt {
		return false
	}
	if ctx.Err() == nil {
		s.lookAt = s.work + 1<<20
	}
	return ctx.Err() != nil
}

func (s *side) reset() {
	buckets := s.Vertices()
	if s.shift = max(bits.Len32(uint32(s.Limit[0]))-bucketBits, 0); s.Shape == graph.Cyclic {
		buckets = int(s.Limit[0]>>s.shift) + 1
	}
	s.settled, s.waiting = emptied(s.settled, s.Vertices()), emptied(s.waiting, buckets)
	s.origins, s.states, s.keys, s.pending = s.origins[:0], s.states[:0], s.keys[:0], 0
	s.work += int64(buckets+s.Vertices()) * stepWork
}

// emptied returns count empty lists, in the memory of some earlier ones.
func emptied[T any](lists [][]T, count int) [][]T {
	lists = slices.Grow(lists[:0], count)[:count]
	for k := range lists {
		lists[k] = lists[k][:0]
	}
	return lists
}

func (s *side) bucket(vertex int32, x *label) int {
	switch {
	case s.Shape == graph.Cyclic:
		return int(x.amounts[0] >> s.shift)
	case s.backward:
		return int(vertex)
	}
	return int(s.Source()) - int(vertex)
}

func (s *side) consider(c *candidate, bucket int, r *reach) {
	var state rules.State
	step := &s.steps[c.step]
	if s.pending--; s.hasStates() {
		state, _ = s.machine.Take(s.Rules, &s.Rules.Moves[s.Move[step.edge]], s.states[c.id])
	}
	if !s.dominated(step.to, &c.label, &state, c.since, r.loose) {
		s.settle(step.to, c.label, origin{c.id, step.edge}, state, bucket, r)
	}
}

// settle keeps a label, and extends it.
func (s *side) settle(vertex int32, from label, by origin, state rules.State, bucket int, r *reach) {
	from.id, s.origins = int32(len(s.origins)), append(s.origins, by)
	if s.hasStates() {
		s.states, s.keys = append(s.states, state), append(s.keys, s.Rules.Key(state))
	}
	list := s.settled[vertex]
	at, _ := slices.BinarySearchFunc(list, from.cost, func(l label, cost float64) int { return cmp.Compare(cost, l.cost) })
	s.settled[vertex] = slices.Insert(list, at, from)
	s.work += int64(s.first[vertex+1]-s.first[vertex])*stepWork + int64(len(list)-at)
	var x label
	for k := s.first[vertex]; k < s.first[vertex+1]; k++ {
		step := &s.steps[k]
		if from.seen&step.blocked != 0 || !from.amounts.Within(step.Latest) {
			continue
		}
		if s.closing[step.to] {
			if !r.closing {
				continue
			}
		} else if max(from.amounts[0]+step.Gain[0], step.Floor[0]) > r.farthest {
			continue
		}
		if !s.cross(&from, step, &x, &state) || r.rest != nil && x.amounts[0] >= r.restFrom && x.cost+r.rest.least(step.to, x.amounts[0]) >= r.threshold {
			continue
		}
		s.arrive(&from, vertex, step, &x)
		if !s.dominated(step.to, &x, &state, 0, r.loose) {
			into := max(s.bucket(step.to, &x), bucket)
			s.waiting[into] = append(s.waiting[into], candidate{x, k, int32(len(s.origins))})
			s.work, s.pending = s.work+candidateWork, s.pending+1
		}
	}
}

// cross gives a label the amounts, the cost and any state of another after a step whose window is open to that.
func (s *side) cross(from *label, step *step, x *label, state *rules.State) bool {
	x.id, x.cost, x.amounts = from.id, from.cost+step.cost, step.After(from.amounts)
	return !s.hasStates() || s.take(s.states[from.id], step, x, state)
}

func (s *side) take(before rules.State, step *step, x *label, state *rules.State) bool {
	move := &s.Rules.Moves[s.Move[step.edge]]
	after, cost := s.machine.Take(s.Rules, move, before)
	if s.work += stateWork; math.IsInf(cost, 1) {
		return false
	}
	*state, x.cost = after, x.cost+s.prices.CostWeight*(cost-move.LeastCost)
	for lane, resource := range s.resources {
		x.amounts[lane] = s.Rules.Value(state, resource)
	}
	return true
}

// carry gives a label what another still remembers after a step, before it visits the vertex there.
func (s *side) carry(from *label, vertex int32, step *step, x *label) {
	x.seen, x.odd = 0, from.odd.and(&step.remembered)
	for carried := from.seen & step.carried; carried != 0; carried &= carried - 1 {
		x.seen |= 1 << slices.Index(s.memory[step.to], s.memory[vertex][bits.TrailingZeros64(carried)])
	}
}

// arrive is carry, and then the visit.
func (s *side) arrive(from *label, vertex int32, step *step, x *label) {
	if s.carry(from, vertex, step, x); s.memory != nil && s.Once[step.to] {
		x.seen |= 1
	}
	x.cost += s.prices.visit(&x.odd, s.Place[step.to])
}

// dominated compares a label with those settled at a vertex, from some id on.
func (s *side) dominated(vertex int32, x *label, state *rules.State, since int32, loose bool) bool {
	list, stated := s.settled[vertex], s.hasStates()
	var key rules.Key
	if stated {
		key = s.Rules.Key(*state)
	}
	k := len(list) - 1
	for ; k >= 0 && list[k].cost <= x.cost; k-- {
		a := &list[k]
		if loose {
			if a.amounts[0] > x.amounts[0] || stated && s.Rules.Class(s.keys[a.id]) != s.Rules.Class(key) {
				continue
			}
		} else if a.seen&^x.seen != 0 || a.id < since || !a.amounts.Within(x.amounts) ||
			stated && !s.Rules.Dominates(s.keys[a.id], key) || !s.prices.covers(x.cost-a.cost, &a.odd, &x.odd) {
			continue
		}
		s.work += int64(len(list) - k)
		return true
	}
	s.work += int64(len(list) - k)
	return false
}

// trail appends a label's edges, from its vertex back to its end.
func (s *side) trail(edges []int32, id int32) []int32 {
	for ; id > 0; id = s.origins[id].parent {
		edges = append(edges, s.origins[id].edge)
	}
	return edges
}
