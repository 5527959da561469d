package solve

import (
	"math"

	"scfsolver/core/fix"
)

// member is a strategy in a portfolio.
type member struct {
	*fix.Kind
	// strategy is made at its first turn.
	strategy fix.Strategy
	// lane is nil if it takes its turns on the solver's goroutine.
	lane   *lane
	report fix.Report
	// share is its part of the work before anything is measured, and weight the part that it has earned.
	share, weight float64
	// credit is the work that it is owed. It gets no turn while that is negative.
	credit float64
	// spent is all its work. Recent work, and the shares of the gap that this closed, fade as it goes on.
	spent, recentWork, recentGain float64
}

func newMember(kind *fix.Kind, share float64) *member {
	return &member{Kind: kind, share: share, weight: share, report: fix.Busy}
}

// ended tells that it wants no more turns.
func (m *member) ended() bool { return m.report == fix.Done || m.report == fix.Declined }

// standing is how far a solve has come.
type standing struct{ objective, bound float64 }

// gainSince is the share of an earlier gap that has been closed. A first solution counts as all of it.
func (s standing) gainSince(before standing) float64 {
	if gap := before.objective - before.bound; gap > 0 && !math.IsInf(gap, 1) {
		return 1 - (s.objective-s.bound)/gap
	} else if math.IsInf(before.objective, 1) && s.objective < before.objective {
		return 1
	}
	return 0
}

// fading makes about the last quarter of a strategy's work count as recent.
const fading = 3

func (m *member) record(report fix.Report, work int64, gain float64) {
	if m.report, m.spent = report, m.spent+float64(work); work > 0 {
		kept := m.spent / (m.spent + fading*float64(work))
		m.recentWork, m.recentGain = kept*m.recentWork+float64(work), kept*m.recentGain+gain
	}
}

const (
	// A strategy keeps leastFactor of its share whatever it gains: a proof shows little until it ends.
	// It earns up to mostEarned beyond that.
	leastFactor, mostEarned = 0.5, 3.5
	// faintGain is the recent gain, of all together, below which the shares return to what they were.
	faintGain = 0.02
	// A solution is far if it costs farFactor times the bound. A rival then gets farShare times the work of the others.
	farFactor, farShare = 2, 2
)

// reweigh sets the weights by each member's recent gain per work, against that of all. Until there is a solution,
// a rival gets at least as much as the heuristics, which take their turns on the solver's goroutine. While the
// solution is far from the bound, it gets more than all others, as they may be on the wrong track.
func reweigh(members []*member, now standing) {
	gain, work := faintGain, 0.0
	for _, m := range members {
		gain, work = gain+m.recentGain, work+m.recentWork
	}
	others, heuristics := 0.0, 0.0
	for _, m := range members {
		factor := 1.0
		if m.recentWork > 0 {
			factor = leastFactor + min(m.recentGain/m.recentWork*work/gain, mostEarned)
		}
		if m.weight = factor * m.share; !m.Rival && m.report == fix.Busy {
			if others += m.weight; m.lane == nil {
				heuristics += m.weight
			}
		}
	}
	for _, m := range members {
		if m.Rival && m.lane != nil {
			if m.weight *= max(others, rootWeight); math.IsInf(now.objective, 1) {
				m.weight = max(m.weight, heuristics, rootWeight)
			} else if now.bound > 0 && now.objective > farFactor*now.bound {
				m.weight = max(m.weight, farShare*others)
			}
		}
	}
}
