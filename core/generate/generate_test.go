package generate

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// counting returns a family whose resource r gains amount r. Step s first resets those with a bit in s.
func counting(limits ...int32) *Family {
	f := &Family{Name: "test", Supply: 1}
	for r, limit := range limits {
		f.Resources = append(f.Resources, rules.Resource{Name: fmt.Sprint("resource", r), Limit: limit})
	}
	for resets := range 1 << len(limits) {
		step := &rules.Step{Data: len(limits)}
		for r := range limits {
			step.Update = append(step.Update, rules.Value(r).Times(rules.Number(1-resets>>r&1)).Plus(rules.Datum(r)))
		}
		f.Steps = append(f.Steps, step)
	}
	return f
}

func (u Use) plus(other Use) Use {
	for k := range u {
		u[k] += other[k]
	}
	return u
}

func atRate(rate Use) func(from, until int32) Use {
	return func(from, until int32) (u Use) {
		for k := range u {
			u[k] = rate[k] * (until - from)
		}
		return u
	}
}

// randomFamily has items in order of time, with tariffs from 1 on, some transitions and two lines.
func randomFamily(seed uint64, items int, limits ...int32) (*Family, graph.Tariffs) {
	random, tariffs := rand.New(rand.NewPCG(seed, 7)), graph.NewTariffs()
	f := counting(limits...)
	use := func(share int32) (u Use) {
		for r, limit := range limits {
			u[r] = random.Int32N(limit/share + 2)
			if r > 0 && seed%2 == 0 { // so that the first resource outlasts the others
				u[r] = min(u[r], u[0])
			}
		}
		return u
	}
	reset := func() int32 { return int32(random.IntN(1<<len(limits))) &^ int32(1-seed%2) }
	f.Lines = []Line{{Use: atRate(use(40))}, {Use: atRate(use(40)), Step: reset()}}
	for i := range int32(items) {
		f.Items = append(f.Items, Item{tariffs.Add(0), use(2)})
		f.Lines[0].Stops = append(f.Lines[0].Stops, Stop{i, 2 * i})
	}
	f.Lines[1].Stops = f.Lines[0].Stops
	for i := range int32(items) {
		first := i + 1 + random.Int32N(2)
		middle := min(first+random.Int32N(14), int32(items))
		end := min(middle+random.Int32N(9), int32(items))
		f.Lines[0].Joins = append(f.Lines[0].Joins, Join{i, 2*i + 1, min(first, middle), middle})
		f.Lines[1].Joins = append(f.Lines[1].Joins, Join{i, 2*i + 1, middle, end})
		if first > i+1 && int(i+1) < items {
			f.Transitions = append(f.Transitions, Transition{From: i, To: i + 1, Use: use(5), Step: reset()})
		}
		if random.IntN(3) == 0 {
			f.Starts = append(f.Starts, Terminal{Item: i, Use: use(8)})
		}
		if random.IntN(3) == 0 {
			f.Ends = append(f.Ends, Terminal{Item: i, Use: use(8)})
		}
	}
	return f, tariffs
}

// bruteForce lists the tariffs of every legal path, from the family's definition alone.
func bruteForce(f *Family) (paths []string) {
	transitions := slices.Clone(f.Transitions)
	for _, line := range f.Lines {
		for _, join := range line.Joins {
			for _, stop := range line.Stops[join.First:join.End] {
				transitions = append(transitions, Transition{join.Item, stop.Item, line.Step, line.Use(join.Time, stop.Time)})
			}
		}
	}
	leaving := graph.GroupBy(len(f.Items), len(transitions), func(t int) int { return int(transitions[t].From) })
	fits := func(used Use) bool {
		for r, resource := range f.Resources {
			if used[r] > resource.Limit {
				return false
			}
		}
		return true
	}
	var visit func(item int32, used Use, path []int32)
	visit = func(item int32, used Use, path []int32) {
		if used, path = used.plus(f.Items[item].Use), append(path, f.Items[item].Tariff); !fits(used) {
			return
		}
		for _, end := range f.Ends {
			if end.Item == item && fits(used.plus(end.Use)) {
				paths = append(paths, fmt.Sprint(path))
			}
		}
		for _, index := range leaving.Of(int(item)) {
			t, next := transitions[index], used
			for r := range next {
				if t.Step>>r&1 != 0 {
					next[r] = 0
				}
			}
			visit(t.To, next.plus(t.Use), path)
		}
	}
	for _, start := range f.Starts {
		visit(start.Item, start.Use, nil)
	}
	slices.Sort(paths)
	return paths
}

func storedPaths(network *graph.Network) (paths []string) {
	for _, s := range network.Subgraphs {
		var visit func(v uint32, path []int32)
		visit = func(v uint32, path []int32) {
			if s.VertexTariff[v] != graph.Neutral {
				path = append(path, s.VertexTariff[v])
			}
			if v == 0 {
				paths = append(paths, fmt.Sprint(path))
			}
			for _, next := range s.Head[s.First[v]:s.First[v+1]] {
				visit(next, path)
			}
		}
		visit(s.Source(), nil)
	}
	slices.Sort(paths)
	return paths
}

func build(t *testing.T, f *Family, tariffs graph.Tariffs, options Options) (*graph.Network, error) {
	t.Helper()
	network := &graph.Network{Tariffs: tariffs}
	t.Cleanup(network.Release)
	return network, Build(t.Context(), network, []*Family{f}, options)
}

func TestPathsAreExactlyTheLegalSequences(t *testing.T) {
	total, sizes := 0, map[bool]int64{}
	for seed := range uint64(120) {
		limits := [][]int32{{60, 30}, {200, 90, 150}, {40}, {9000, 5000}}[seed/2%4]
		f, tariffs := randomFamily(seed, 20, limits...)
		want := bruteForce(f)
		total += len(want)
		for _, plain := range []bool{false, true} {
			network, err := build(t, f, tariffs, Options{Plain: plain})
			if got := storedPaths(network); err != nil || !slices.Equal(got, want) {
				t.Fatalf("seed %d, plain %t: %d paths instead of %d, error %v", seed, plain, len(got), len(want), err)
			}
			sizes[plain] += network.Edges()
		}
	}
	if total < 5000 || sizes[false] >= sizes[true] {
		t.Errorf("%d paths in all; %d edges merged and %d plain", total, sizes[false], sizes[true])
	}
}

func TestLargeFamilyIsSplitAlikeOnAnyThreads(t *testing.T) {
	f, tariffs := randomFamily(2, 900, 60, 30)
	for i := range f.Items {
		f.Items[i].Use[0] += 12 // keeps the paths few enough to list
	}
	one, _ := build(t, f, tariffs, Options{Threads: 1})
	three, err := build(t, f, tariffs, Options{Threads: 3})
	if err != nil || len(one.Subgraphs) < 2 || !reflect.DeepEqual(one.Subgraphs, three.Subgraphs) {
		t.Fatalf("%d and %d subgraphs, error %v", len(one.Subgraphs), len(three.Subgraphs), err)
	}
	if !slices.Equal(storedPaths(three), bruteForce(f)) {
		t.Error("the pieces do not hold exactly the legal paths")
	}
}

func TestExplosionNamesAResource(t *testing.T) {
	f, tariffs := randomFamily(1, 200, 100_000, 3)
	_, err := build(t, f, tariffs, Options{Memory: 30_000})
	if !errors.Is(err, ErrMemory) || !strings.Contains(err.Error(), "GB") {
		t.Errorf("error %v", err)
	}
}

func TestCycleIsNamed(t *testing.T) {
	f := counting()
	f.Items, f.Transitions = make([]Item, 4), []Transition{{From: 0, To: 1}, {From: 1, To: 2}, {From: 2, To: 1}, {From: 2, To: 3}}
	_, err := build(t, f, graph.NewTariffs(), Options{})
	var cycle *CycleError
	if !errors.As(err, &cycle) || !slices.Equal(slices.Sorted(slices.Values(cycle.Items)), []int32{1, 2}) {
		t.Errorf("error %v", err)
	}
}

func TestCancelledBuildStops(t *testing.T) {
	f, tariffs := randomFamily(2, 50, 60, 30)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Build(ctx, &graph.Network{Tariffs: tariffs}, []*Family{f}, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}
