package solve

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"scfsolver/core/check"
	"scfsolver/core/column"
	"scfsolver/core/graph"
)

// Solution is a flow in the user's numbering.
type Solution struct {
	Objective float64
	// Flow lists the edges that carry any, in their order. graph.Decompose turns it into paths.
	Flow []column.EdgeValue
	// Walks are the paths of an instance with rules, whose Flow does not determine them.
	Walks []graph.Walk
	// Routes take the place of both where the problem is not an instance, as with crews.
	Routes []column.Route
}

func (s Solution) times(sense float64) Solution {
	s.Objective = sense*s.Objective + 0
	return s
}

func (s Solution) same(other Solution) bool {
	near := func(a, b column.EdgeValue) bool {
		return a.Edge == b.Edge && math.Abs(a.Value-b.Value) <= check.Tolerance
	}
	if !slices.EqualFunc(s.Flow, other.Flow, near) {
		return false
	}
	excess := map[string]float64{}
	for _, walk := range s.Walks {
		excess[fmt.Sprint(walk.Edges)] += walk.Flow
	}
	for _, walk := range other.Walks {
		excess[fmt.Sprint(walk.Edges)] -= walk.Flow
	}
	for _, flow := range excess {
		if math.Abs(flow) > check.Tolerance {
			return false
		}
	}
	return true
}

// shortlist holds the best few distinct solutions, the earlier first among equals. It is immutable, so lanes can share one.
type shortlist []Solution

func (l shortlist) hasRoom(objective float64, most int) bool {
	return most > 1 && (len(l) < most || objective < l[most-1].Objective)
}

func (l shortlist) wants(s Solution, most int) bool {
	return l.hasRoom(s.Objective, most) && !slices.ContainsFunc(l, s.same)
}

func (l shortlist) with(s Solution, most int) shortlist {
	if !l.wants(s, most) {
		return l
	}
	place := len(l)
	for place > 0 && s.Objective < l[place-1].Objective {
		place--
	}
	return slices.Concat(l[:place], shortlist{s}, l[place:])[:min(len(l)+1, most)]
}

func (r *InstanceResult) setSolutions(best Solution, others []Solution, most int) {
	list := shortlist{best}
	for _, other := range others {
		if other.Objective >= best.Objective {
			list = list.with(other, most)
		}
	}
	r.Flow, r.Walks, r.Solutions = best.Flow, best.Walks, list
}

// runnerUpWork is the least that the searches for runners-up may take together: a few seconds.
const runnerUpWork = 2e9

// seekRunnersUp follows a proof. Each search shuts out one more of the best solutions, by a cut that takes
// at least a unit off the integer edges that it uses. They end when they have taken as much work as the proof.
func (r *InstanceResult) seekRunnersUp(ctx context.Context, in *graph.Instance, options Options, started time.Time) {
	if options.Keep <= 1 || options.Relax || options.Cluster != nil || r.Status != Optimal || r.StopReason != Finished || r.Fault != nil {
		return
	}
	if options.TimeLimit > 0 {
		var release context.CancelFunc
		ctx, release = context.WithDeadline(ctx, started.Add(options.TimeLimit))
		defer release()
	}
	left, spent := max(r.work, runnerUpWork), int64(0)
	further := Options{
		TimeLimit: options.TimeLimit, Gap: options.Gap, AbsGap: options.AbsGap, Threads: options.Threads, Seed: options.Seed,
		LP: options.LP, NewMaster: options.NewMaster, Method: options.Method, Lazy: options.Lazy, Keep: options.Keep, Salvage: true,
		Watch: func(e Event) bool { spent = e.work; return spent > left },
	}
	cuts := slices.Clone(r.Cuts)
	for i := 0; i < min(len(r.Solutions), options.Keep-1) && left > 0 && ctx.Err() == nil; i++ {
		cuts = append(cuts, shutOut(in, r.Solutions[i]))
		found, err := minimise(ctx, withCuts(in, cuts), further)
		if err != nil {
			r.Fault = err
			return
		}
		r.setSolutions(r.Solutions[0], slices.Concat(r.Solutions, found.Solutions), options.Keep)
		if r.Fault = found.Fault; r.Fault != nil || found.Status != Optimal {
			return
		}
		cuts, left = append(cuts, found.Cuts...), left-spent
	}
}

// shutOut leaves aside the free edges from a source to a sink, which only count the paths that are not used.
// If there are no others, it asks for fewer of those.
func shutOut(in *graph.Instance, s Solution) Cut {
	var used, unused Cut
	for _, on := range s.Flow {
		e, cut := int(on.Edge), &used
		if in.Balance[in.Tail[e]] > 0 && in.Balance[in.Head[e]] < 0 && in.Cost[e] == 0 && in.Upper(e) >= in.Balance[in.Tail[e]] {
			cut = &unused
		}
		if in.Domain[e] != graph.Real {
			cut.Edges, cut.Weights, cut.Upper = append(cut.Edges, on.Edge), append(cut.Weights, 1), cut.Upper+on.Value
		}
	}
	if used.Edges == nil {
		used = unused
	}
	return Cut{used.Edges, used.Weights, math.Inf(-1), used.Upper - 1}
}
