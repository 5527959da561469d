package cluster_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"scfsolver/core/cluster"
	"scfsolver/core/crew"
	"scfsolver/core/generate"
	"scfsolver/core/solve"
)

// workers is a Transport within the process. It loses a share before every loseEvery-th round trip.
type workers struct {
	count, loseEvery int
	memory           int64
	recipes          [][]byte
	shares           []*cluster.Share
	trips            int
}

func (w *workers) Workers(context.Context) (int, error) { return w.count, nil }

func (w *workers) Hold(_ context.Context, recipes [][]byte) error {
	w.recipes, w.shares = recipes, nil
	for range recipes {
		w.shares = append(w.shares, &cluster.Share{})
	}
	return nil
}

func (w *workers) Ask(ctx context.Context, messages [][]byte) (replies [][]byte, err error) {
	if w.trips++; w.loseEvery > 0 && w.trips%w.loseEvery == 0 {
		w.shares[w.trips/w.loseEvery%w.count].Close()
	}
	replies, host := make([][]byte, len(messages)), cluster.Host{Threads: 1, Memory: w.memory, Read: crew.ReadDescription}
	for i := 0; i < len(messages) && err == nil; i++ {
		if messages[i] != nil {
			replies[i], err = w.shares[i].Answer(ctx, host, w.recipes[i], messages[i])
		}
	}
	return replies, err
}

// Numbers of vehicles. The stored graph of a smaller railway than large is priced in other steps than at home.
const small, large = 5, 13

// railway has vehicles that shuttle between three depots all day.
func railway(vehicles int) *crew.Problem {
	random := rand.New(rand.NewPCG(1, 2))
	p := &crew.Problem{Rules: crew.Rules{
		SignOn: 10, SignOff: 5, MaxSpread: 480, MaxStretch: 240, MinBreak: 30, MinTransfer: 5, MaxWait: 70,
		BreakStations: []string{"0", "1", "2"}, Rides: crew.RideAny,
	}}
	for vehicle := range vehicles {
		for now, at := 300+random.Int32N(60), vehicle%3; now < 1200; {
			next, arrival := (at+1+random.IntN(2))%3, now+25+random.Int32N(35)
			p.Tasks = append(p.Tasks, crew.Task{
				Name: fmt.Sprint("T", len(p.Tasks)), Vehicle: fmt.Sprint(vehicle), From: fmt.Sprint(at), To: fmt.Sprint(next), Departure: now, Arrival: arrival,
			})
			now, at = arrival+random.Int32N(15), next
		}
	}
	for depot := range 3 {
		p.Groups = append(p.Groups, crew.Group{Name: fmt.Sprint("G", depot), Depot: fmt.Sprint(depot), ShiftCost: 1000, MinuteCost: 1})
	}
	return p
}

// plan stops on reaching a stage.
func plan(t *testing.T, p *crew.Problem, kind generate.Graph, until string, transport *workers) (*crew.Plan, error) {
	options := crew.Options{Options: solve.DefaultOptions(), Graph: kind}
	options.LP = solve.FirstOrder
	options.Threads, options.Watch = 2, func(e solve.Event) bool { return e.Stage == until }
	if transport != nil {
		options.Cluster = cluster.New(transport)
	}
	return crew.Solve(t.Context(), p, options)
}

func TestWorkersChangeNothing(t *testing.T) {
	costly, paid := railway(large), railway(small)
	costly.UncoveredCost, paid.Extras.MinPaid = new(400.0), 300
	for name, c := range map[string]struct {
		problem *crew.Problem
		kind    generate.Graph
		until   string
		workers workers
	}{
		"one worker":                {railway(large), generate.Auto, "dive", workers{count: 1}},
		"more workers than pieces":  {railway(large), generate.Stored, "dive", workers{count: 5}},
		"shares lost in every turn": {costly, generate.Stored, "neighbourhoods", workers{count: 2, loseEvery: 37}},
		"label setting":             {paid, generate.Auto, "anneal", workers{count: 2}},
	} {
		t.Run(name, func(t *testing.T) {
			want, err := plan(t, c.problem, c.kind, c.until, nil)
			if err != nil || !want.Solved() || want.StopReason != solve.Callback {
				t.Fatalf("alone: %+v, %v", want, err)
			}
			got, err := plan(t, c.problem, c.kind, c.until, &c.workers)
			if err != nil {
				t.Fatal(err)
			}
			if got.Bound != want.Bound || !reflect.DeepEqual(got.Duals, want.Duals) || !reflect.DeepEqual(got.Shifts, want.Shifts) {
				t.Errorf("got %g to %g, want %g to %g", got.Bound, got.Objective, want.Bound, want.Objective)
			}
			if stats := got.Stats.Cluster; got.Stats.Edges != want.Stats.Edges || stats.RoundTrips == 0 || stats.Workers > 1 && slices.Max(stats.Edges) > got.Stats.Edges*3/4 {
				t.Errorf("%d edges, as %+v", got.Stats.Edges, stats)
			}
		})
	}
}

func TestWorkersAnnealOnTheSameCore(t *testing.T) {
	solved := func(transport cluster.Transport) *crew.Plan {
		options := crew.Options{Options: solve.DefaultOptions(), Graph: generate.Stored}
		options.LP, options.Threads, options.Fixing = solve.FirstOrder, 2, []solve.Fixer{{Name: "anneal"}}
		began := math.NaN()
		options.Watch = func(e solve.Event) bool { // until it has improved on the root's rounding
			if e.Stage == "anneal" && math.IsNaN(began) {
				began = e.Objective
			}
			return e.Objective < began
		}
		if transport != nil {
			options.Cluster = cluster.New(transport)
		}
		plan, err := crew.Solve(t.Context(), railway(large), options)
		if err != nil || !plan.Solved() {
			t.Fatalf("%+v, %v", plan, err)
		}
		return plan
	}
	if got, want := solved(&workers{count: 3, loseEvery: 11}), solved(nil); !reflect.DeepEqual(got.Shifts, want.Shifts) {
		t.Errorf("got %g, want %g", got.Objective, want.Objective)
	}
}

func TestWorkersWithoutRoom(t *testing.T) {
	if _, err := plan(t, railway(large), generate.Stored, "root", &workers{count: 2, memory: 100_000}); !errors.Is(err, generate.ErrMemory) {
		t.Errorf("a stored graph gives %v", err)
	}
	if got, err := plan(t, railway(large), generate.Auto, "root", &workers{count: 2, memory: 100_000}); err != nil || got.Stats.Graph != "implicit" {
		t.Errorf("a choice gives %+v, %v", got, err)
	}
}

func TestAWorkersFaultIsExplainedAsAtHome(t *testing.T) {
	p := railway(small)
	p.Rules.MinTransfer = 0
	p.Tasks = append(p.Tasks, crew.Task{Name: "A", From: "0", To: "1", Departure: 600, Arrival: 600}, crew.Task{Name: "B", From: "1", To: "0", Departure: 600, Arrival: 600})
	_, want := plan(t, p, generate.Stored, "root", nil)
	if _, got := plan(t, p, generate.Stored, "root", &workers{count: 2}); want == nil || got == nil || got.Error() != want.Error() {
		t.Errorf("got %v, want %v", got, want)
	}
}
