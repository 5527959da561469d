package bcp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"scfsolver/core/check"
	"scfsolver/core/graph"
	"scfsolver/core/presolve"
	"scfsolver/core/rules"
)

// sample is a small random routing problem. Set i is item i's, and each family's paths are limited by its balance.
type sample struct {
	*graph.Instance
	reduced  *presolve.Reduced
	items    int
	families int
	// partition tells that each item is visited at most once.
	partition bool
}

func newSample(t *testing.T, seed uint64) *sample {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 18))
	chance := func(percent int) bool { return random.IntN(100) < percent }
	s := &sample{Instance: &graph.Instance{}, items: 6 + random.IntN(5), families: 1 + random.IntN(4)/3, partition: chance(80)}
	symmetric, repeats := chance(30), chance(15)
	timed, resets, weighs, falls := !symmetric && chance(60), !symmetric && chance(20), !symmetric && chance(15), !symmetric && chance(15)
	if !s.partition || repeats {
		s.items = 4 + random.IntN(2)
	}
	load, clock, stretch, fuel := rules.Value(0), rules.Value(1), rules.Value(2), rules.Value(3)
	step := &rules.Step{Data: 5, Update: []*rules.Expr{load.Plus(rules.Datum(0)), nil, nil, nil}}
	if arrival := clock.Plus(rules.Datum(1)).Max(rules.Datum(2)); timed {
		step.Update[1], step.Require = arrival.Plus(rules.Number(2)), arrival.AtMost(rules.Datum(3))
	}
	if resets {
		step.Update[2] = rules.Apply(rules.OpWhere, rules.Datum(4), rules.Number(0), stretch).Plus(rules.Datum(1))
	}
	if weighs {
		step.Cost = load.Times(rules.Datum(1)).Minus(rules.Number(20))
	}
	first := *step
	if first.Update = slices.Clone(step.Update); falls {
		first.Update[3], step.Update[3] = rules.Number(70).Minus(rules.Datum(1)), fuel.Minus(rules.Datum(1))
	}
	s.Rules = &rules.Declaration{Steps: []*rules.Step{step, &first}, Resources: []rules.Resource{
		{Name: "load", Limit: int32(9 + random.IntN(8))}, {Name: "clock", Limit: 150}, {Name: "stretch", Limit: 45}, {Name: "fuel", Limit: 70},
	}}
	type place struct{ x, y, demand, opens, closes, rest float64 }
	places := make([]place, s.items+1)
	for k := range s.items {
		opens := float64(random.IntN(60))
		places[k] = place{float64(random.IntN(20)), float64(random.IntN(20)), float64(2 + random.IntN(4)), opens, opens + float64(25+random.IntN(60)), float64(random.IntN(2))}
	}
	places[s.items] = place{x: 10, y: 10, closes: 140}
	entering := make([][]int64, s.items)
	for range s.families {
		base, supply := int64(len(s.Balance)), float64(s.items/2+random.IntN(3))
		s.Balance = append(append(s.Balance, make([]float64, s.items)...), supply, -supply)
		s.Once = append(append(s.Once, slices.Repeat([]bool{!repeats}, s.items)...), false, false)
		fixed := float64(random.IntN(15))
		for from, a := range places {
			for to, b := range places {
				unused := from == s.items && to == s.items
				if !unused && (from == to && !repeats || !symmetric && chance(10)) {
					continue
				}
				distance := math.Round(math.Hypot(a.x-b.x, a.y-b.y))
				cost, kind, head := distance, int64(from/s.items), base+int64(to+to/s.items)
				if unused {
					kind = -1
				} else if cost += fixed * float64(from/s.items); !symmetric {
					cost += float64(random.IntN(6) - 2)
				}
				if to < s.items {
					entering[to] = append(entering[to], int64(len(s.Tail)))
				}
				s.Tail, s.Head, s.Cost = append(s.Tail, base+int64(from)), append(s.Head, head), append(s.Cost, cost)
				s.Rules.EdgeStep, s.Rules.EdgeData = append(s.Rules.EdgeStep, kind), append(s.Rules.EdgeData, int64(len(s.Rules.Data)))
				s.Rules.Data = append(s.Rules.Data, b.demand, distance, b.opens, b.closes, b.rest)
			}
		}
	}
	s.Lower, s.Capacity = make([]float64, len(s.Tail)), slices.Repeat([]float64{math.Inf(1)}, len(s.Tail))
	s.Domain, s.Sets.Start = slices.Repeat([]graph.Domain{graph.Integer}, len(s.Tail)), []int64{0}
	for _, edges := range entering {
		lower, upper, penalty := 1.0, 1.0, math.Inf(1)
		if !s.partition {
			lower, upper = float64(1+random.IntN(2)), 2
		}
		if chance(10) {
			lower = 0
		} else if !s.partition && chance(30) {
			penalty = 12
		}
		sets := &s.Sets
		sets.Edge, sets.Weight = append(sets.Edge, edges...), append(sets.Weight, slices.Repeat([]float64{1}, len(edges))...)
		sets.Start, sets.Lower, sets.Upper, sets.Penalty = append(sets.Start, int64(len(sets.Edge))), append(sets.Lower, lower), append(sets.Upper, upper), append(sets.Penalty, penalty)
	}
	err := s.Validate()
	if err == nil {
		s.reduced, err = presolve.Reduce(context.Background(), s.Instance)
	}
	if err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	return s
}

// walks calls visit with every legal path of a family, and its cost. It follows the declared rules, as the checker does.
func (s *sample) walks(family int, visit func(edges []int64, cost float64)) {
	var extend func(vertex int64, edges []int64, load float64)
	extend = func(vertex int64, edges []int64, load float64) {
		for edge, tail := range s.Tail {
			head, longer := s.Head[edge], append(slices.Clip(edges), int64(edge))
			if tail != vertex || s.Once[head] && slices.ContainsFunc(edges, func(e int64) bool { return s.Head[e] == head }) {
				continue
			}
			if after := load + s.Rules.Data[s.Rules.EdgeData[edge]]; s.Balance[head] == 0 && after <= float64(s.Rules.Resources[0].Limit) {
				extend(head, longer, after)
			} else if s.Balance[head] < 0 {
				if cost, legal := s.judge(longer); legal {
					visit(longer, cost)
				}
			}
		}
	}
	extend(int64(family*(s.items+2)+s.items), nil, 0)
}

// judge checks a path on a copy of the instance that has only its edges.
func (s *sample) judge(edges []int64) (cost float64, legal bool) {
	declared, count := *s.Rules, len(edges)
	own := &graph.Instance{Balance: make([]float64, count+1), Lower: s.Lower[:count], Capacity: s.Capacity[:count], Domain: s.Domain[:count], Rules: &declared}
	own.Balance[0], own.Balance[count], declared.EdgeStep, declared.EdgeData = 1, -1, nil, nil
	for k, edge := range edges {
		own.Tail, own.Head, own.Cost = append(own.Tail, int64(k)), append(own.Head, int64(k+1)), append(own.Cost, s.Cost[edge])
		declared.EdgeStep, declared.EdgeData = append(declared.EdgeStep, s.Rules.EdgeStep[edge]), append(declared.EdgeData, s.Rules.EdgeData[edge])
	}
	report := check.Paths(own, []graph.Walk{{Edges: own.Tail, Flow: 1}}, false)
	return report.Objective, report.Err() == nil
}

type counts [10]int8

// sum holds the counts at the sets' upper bounds, and returns the penalty for that.
func (s *sample) sum(a, b counts) (_ counts, penalty float64) {
	for k := range s.items {
		if a[k] += b[k]; float64(a[k]) > s.Sets.Upper[k] {
			a[k], penalty = int8(s.Sets.Upper[k]), penalty+s.Sets.Penalty[k]*(float64(a[k])-s.Sets.Upper[k])
		}
	}
	return a, penalty
}

// optimum is by dynamic programming over how often each item is visited. It is infinite if there is no solution.
func (s *sample) optimum() float64 {
	reached := map[counts]float64{{}: 0}
	for family := range s.families {
		cheapest := map[counts]float64{}
		s.walks(family, func(edges []int64, cost float64) {
			var own counts
			for _, edge := range edges[:len(edges)-1] {
				own[int(s.Head[edge])%(s.items+2)]++
			}
			if known, found := cheapest[own]; !found || cost < known {
				cheapest[own] = cost
			}
		})
		for range int(s.Balance[family*(s.items+2)+s.items]) {
			next := map[counts]float64{}
			for before, value := range reached {
				for own, cost := range cheapest {
					own, penalty := s.sum(own, before)
					if known, found := next[own]; !math.IsInf(penalty, 1) && (!found || value+cost+penalty < known) {
						next[own] = value + cost + penalty
					}
				}
			}
			reached = next
		}
	}
	best := math.Inf(1)
	for own, value := range reached {
		for k := range s.items {
			if lack := s.Sets.Lower[k] - float64(own[k]); lack > 0 {
				value += s.Sets.Penalty[k] * lack
			}
		}
		best = min(best, value)
	}
	return best
}
