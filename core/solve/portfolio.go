package solve

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"scfsolver/core/fix"
	"scfsolver/core/internal/threshold"
)

// portfolio shares the work among the strategies. Those that need the search's relaxation take turns
// on the solver's goroutine, as the root does. Each of the others has a lane. At the end of every epoch
// there is a meeting, which merges the lanes' last turns in a fixed order and starts their next.
// Epochs count work, so the number of threads changes no result.
type portfolio struct {
	*coordinator
	members []*member
	// clock is the work so far of a member of weight 1, and metAt the search's at the last meeting.
	clock float64
	metAt int64
}

var (
	// firstTurn is the least work of a turn: some hundredths of a second. Turns then grow.
	firstTurn = threshold.Of(2e7, 2e5)
	// firstEpoch is the least work between meetings.
	firstEpoch = threshold.Of(5e6, 1e5)
)

const (
	turnGrowth  = 1.3
	longestTurn = 1e11
	// epochShare is the part of all work so far that an epoch adds, up to longestEpoch.
	epochShare, longestEpoch = 0.1, 1e9
	// rootWeight is that of the solver's goroutine while it has no strategy.
	rootWeight = 1
	// lingeringTurns is how many rounds of turns the search gets after referee.lingers.
	lingeringTurns = 12
	// fruitlessTurns is how many rounds of turns without a better solution end a search that has
	// neither a time limit nor a strategy that could finish.
	fruitlessTurns = 4
)

// join adds members. The user's modules are called from one goroutine, so with them none gets a lane.
func (p *portfolio) join(members []*member) {
	o := p.options
	lanes := p.search.ByColumns && len(o.Fixing) == 0 && o.NewMaster == nil && o.Pricer == nil && o.NewPolicy == nil
	for _, m := range members {
		if lanes && m.Apart {
			m.lane = &lane{}
		}
	}
	p.members = append(p.members, members...)
	reweigh(p.members, p.standing())
}

// takeTurns goes on until no strategy has anything left to do.
func (p *portfolio) takeTurns(ctx context.Context) error {
	length, lingered, fruitless := max(firstTurn, float64(p.search.Work())/2), 0, 0
	for p.any(func(m *member) bool { return m.report == fix.Busy }) && lingered < lingeringTurns && fruitless < fruitlessTurns {
		before, work := p.objective, p.search.Work()
		for _, m := range slices.Clone(p.members) {
			if m.lane == nil && m.credit >= 0 && !m.ended() {
				if err := p.giveTurn(ctx, m, int64(length*m.weight)); err != nil {
					return err
				}
			}
		}
		if p.search.Work() > work {
			length = min(length*turnGrowth, longestTurn)
		} else if err := p.idle(ctx, length); err != nil {
			return err
		}
		if p.lingers() {
			lingered++
		}
		canFinish := p.any(func(m *member) bool {
			return m.report == fix.Busy && (m.Role == fix.Dives || m.Role == fix.Proves || m.lane == nil && fix.Promises(m.strategy))
		})
		if fruitless++; p.options.TimeLimit > 0 || canFinish || p.objective < before {
			fruitless = 0
		}
	}
	return ctx.Err()
}

func (p *portfolio) any(holds func(*member) bool) bool {
	return slices.ContainsFunc(p.members, func(m *member) bool { return !m.ended() && holds(m) })
}

func (p *portfolio) giveTurn(ctx context.Context, m *member, work int64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if p.enter(m.Name); m.strategy == nil {
		m.strategy = m.New(p.search)
	}
	before, spent, adopted := p.standing(), p.search.Work(), p.adopted
	report, err := m.strategy.Run(ctx, p.search, work)
	if report.Worked() {
		p.noteStrategy(m.Name)
	}
	after := p.standing()
	after.objective += p.adopted - adopted // the lanes' part is not its own
	m.record(report, p.search.Work()-spent, max(after.gainSince(before), 0))
	if err != nil {
		return err
	}
	return p.meetIfDue(ctx)
}

// idle lets time pass for the lanes, and for the members that have yet to start.
func (p *portfolio) idle(ctx context.Context, length float64) error {
	for end := p.clock + length; p.clock < end; {
		p.announce()
		if err := p.meet(ctx, p.epoch()); err != nil {
			return err
		}
		if !p.any(func(m *member) bool { return m.lane != nil && m.report == fix.Busy }) {
			break
		}
	}
	return nil
}

// epoch returns how far the clock moves between two meetings.
func (p *portfolio) epoch() float64 {
	_, total := p.weights()
	return min(max(firstEpoch/max(total, rootWeight), epochShare*p.clock), longestEpoch)
}

// weights sums those of the members at work: on the solver's goroutine, and of all.
func (p *portfolio) weights() (own, total float64) {
	for _, m := range p.members {
		if m.report == fix.Busy && m.credit >= 0 {
			if total += m.weight; m.lane == nil {
				own += m.weight
			}
		}
	}
	return own, total
}

// meetIfDue holds a meeting if the solver's goroutine has done its part of an epoch.
func (p *portfolio) meetIfDue(ctx context.Context) error {
	p.tick()
	weight, _ := p.weights()
	if passed := float64(p.search.Work()-p.metAt) / cmp.Or(weight, rootWeight); passed >= p.epoch() {
		return p.meet(ctx, passed)
	}
	return nil
}

func (p *portfolio) meet(ctx context.Context, passed float64) error {
	p.clock, p.metAt = p.clock+passed, p.search.Work()
	for _, m := range p.members {
		if m.lane == nil || m.lane.running == nil {
			continue
		}
		if err := m.lane.merge(p.coordinator, m, m.lane.wait(ctx)); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
	}
	p.members = slices.DeleteFunc(p.members, func(m *member) bool {
		if m.ended() {
			fix.Close(m.strategy)
		}
		return m.ended()
	})
	reweigh(p.members, p.standing())
	// A tree does much better with a solution, so it waits for the dive and, if that fails, for a turn of each repair.
	diving := p.any(func(m *member) bool {
		return m.Role == fix.Dives || m.Role == fix.Improves && m.lane == nil && m.spent == 0 && p.best == nil
	})
	for _, m := range p.members {
		if diving && m.lane != nil && !m.Rival {
			continue
		}
		// What a member could not use is not saved up.
		if m.credit = min(m.credit, 0) + m.weight*passed; m.lane != nil && m.credit >= 1 {
			m.lane.start(ctx, p.coordinator, m)
		}
	}
	return ctx.Err()
}

// close ends the lanes. How far they have come depends on the clock, which may only show if that ended the solve.
func (p *portfolio) close(ctx context.Context) {
	cause := context.Cause(ctx)
	salvage := cause != nil && !errors.Is(cause, errGoalReached) && !errors.Is(cause, errWatcher)
	for _, m := range p.members {
		if m.lane != nil && m.lane.running != nil {
			m.lane.deputy.stop(errGoalReached)
		}
	}
	for _, m := range p.members {
		if m.lane != nil && m.lane.running != nil {
			if turn := m.lane.wait(ctx); salvage {
				_ = m.lane.merge(p.coordinator, m, turn) // an interrupted turn is no error here
			}
		}
		fix.Close(m.strategy)
	}
}
