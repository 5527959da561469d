package fix

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"scfsolver/core/column"
	"scfsolver/core/master"
	"scfsolver/core/relax"
)

// teamDive makes paths pass the vertices that most of their flow visits, until each subgraph has one path. Visits
// that are all but certain stay open, so that the relaxation can still make up there for each decision.
type teamDive struct {
	*worker
	restriction column.Restriction
	// A visit is in doubt while its flow is more than margin away from both none and all.
	margin float64
	// share is the part of the subgraphs in doubt for which a step decides a visit.
	share float64
}

const (
	usualMargin, leastMargin = 0.3, 0.05
	teamShare                = 0.2
	// teamRounds of column generation follow each step.
	teamRounds = 2
)

// newTeamDive starts from the root's duals and from some columns.
func (w *worker) newTeamDive(restriction column.Restriction, columns []column.Path, margin float64) *teamDive {
	start := *w.Root
	if start.Columns = columns; w.RootProof.Duals != nil {
		start.Duals = w.RootProof.Duals.Rows
	}
	w.relaxation.Meter = relax.Meter{}
	w.relaxation.UseMaster(master.NewFirstOrder(1)) // with which it drops the columns that a step shuts out
	w.relaxation.Resume(&start, restriction)
	w.pricer.Refocus(w.RootFocus)
	return &teamDive{w, restriction, margin, teamShare}
}

// diveTeam makes the first dive. Under a time limit it takes as many decisions at a time as it needs to arrive.
func (s *Search) diveTeam(ctx context.Context) (err error) {
	d := newWorker(s, s.Threads).newTeamDive(column.Restriction{Banned: column.NewEdgeSet(s.Network.Edges())}, s.Root.Columns, usualMargin)
	deadline, limited := ctx.Deadline()
	for err == nil {
		left := d.step()
		if left == 0 {
			break
		}
		started := time.Now()
		_, err = d.relaxation.Follow(ctx, teamRounds, math.Inf(1))
		if steps := max(time.Until(deadline).Seconds()/time.Since(started).Seconds(), 1); limited {
			d.share = max(teamShare, float64(left)/steps/float64(len(s.Network.Subgraphs)))
		}
	}
	s.Draft = d.rounded()
	s.improveDraft(s.Draft)
	return cmp.Or(err, s.Spend(ctx, d.spent()))
}

// run returns nil once the paths cannot cost less than cutoff.
func (d *teamDive) run(ctx context.Context, warmRounds int, cutoff float64) ([]column.Path, error) {
	for rounds := warmRounds; ; rounds = teamRounds {
		if bound, err := d.relaxation.Follow(ctx, rounds, cutoff); err != nil || bound >= cutoff {
			return nil, err
		}
		if d.step() == 0 {
			return d.rounded(), nil
		}
	}
}

// doubt is a visit and its flow.
type doubt struct {
	mix    *mix
	vertex uint32
	flow   float64
}

// step decides the likeliest visits in doubt, and returns how many were in doubt. A share above 1 takes several
// for each subgraph.
func (d *teamDive) step() (doubts int) {
	all := mixes(d.Network, d.relaxation.Paths())
	d.restriction.Banned = slices.Clone(d.restriction.Banned)
	for share := d.share; share > 0; share-- {
		likeliest, count := inDoubt(all, d.margin)
		if count == 0 && doubts == 0 {
			likeliest, count = inDoubt(all, leastMargin)
		}
		doubts = max(doubts, count)
		for _, own := range likeliest[:int(math.Ceil(min(share, 1)*float64(len(likeliest))))] {
			pass(own.mix.subgraph, []uint32{own.vertex}, d.restriction.Banned)
			own.mix.narrow(own.vertex)
		}
	}
	if doubts > 0 {
		d.relaxation.Restrict(d.restriction)
	}
	return doubts
}

// inDoubt returns the likeliest such visit of each mix, the likeliest first, and counts them all.
func inDoubt(all []mix, margin float64) (likeliest []doubt, count int) {
	for i := range all {
		best := doubt{mix: &all[i]}
		for vertex, flow := range all[i].visits() {
			if flow > margin && flow < all[i].total-margin {
				if count++; flow > best.flow {
					best.vertex, best.flow = uint32(vertex), flow
				}
			}
		}
		if best.flow > 0 {
			likeliest = append(likeliest, best)
		}
	}
	slices.SortStableFunc(likeliest, func(a, b doubt) int { return cmp.Compare(b.flow, a.flow) })
	return likeliest, count
}

// narrow keeps the paths that visit a vertex, and gives them all the flow.
func (m *mix) narrow(vertex uint32) {
	factor := m.total / m.visits()[vertex]
	m.paths = slices.DeleteFunc(m.paths, func(path column.Path) bool { return !slices.Contains(verticesOf(m.subgraph, path.Column), vertex) })
	for i := range m.paths {
		m.paths[i].Flow *= factor
	}
}

// rounded returns the fullest path of each subgraph that is more used than not.
func (d *teamDive) rounded() (paths []column.Path) {
	for _, m := range mixes(d.Network, d.relaxation.Paths()) {
		if m.total >= 0.5 {
			fullest := slices.MaxFunc(m.paths, func(a, b column.Path) int { return cmp.Compare(a.Flow, b.Flow) })
			paths = append(paths, column.Path{Column: fullest.Column, Flow: 1})
		}
	}
	return paths
}
