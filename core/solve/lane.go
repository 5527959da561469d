package solve

import (
	"context"
	"errors"

	"scfsolver/core/fix"
	"scfsolver/core/internal/parallel"
)

// lane runs one strategy beside the solver's goroutine. It has a referee and a search of its own,
// which learn of the others' results, and pass on their own, only between turns.
type lane struct {
	deputy referee
	search *fix.Search
	// ctx ends with the solve, and when the deputy sees the goal reached.
	ctx context.Context
	// running is nil between turns.
	running chan laneTurn
	before  standing
}

type laneTurn struct {
	report fix.Report
	work   int64
	err    error
}

// start begins a turn, which runs as soon as a thread is free.
func (l *lane) start(ctx context.Context, c *coordinator, m *member) {
	if l.search == nil {
		l.ctx, l.deputy.stop = context.WithCancelCause(ctx)
		l.search = c.search.Apart(&l.deputy)
		m.strategy = m.New(c.search)
	}
	l.deputy = c.deputy(l.deputy.stop)
	s, work := l.search, int64(m.credit)
	s.Root, s.RootProof, s.RootWork = c.search.Root, c.search.RootProof, c.search.RootWork
	s.Draft = c.search.Draft
	l.before, l.running = c.standing(), make(chan laneTurn, 1)
	go func(running chan<- laneTurn) {
		seats := parallel.SeatsOf(ctx)
		seats.Take()
		turn, before := laneTurn{report: fix.Declined}, s.Work()
		turn.err = parallel.Protect(func() (err error) {
			if err = l.ctx.Err(); err == nil {
				turn.report, err = m.strategy.Run(l.ctx, s, work)
			}
			return err
		})
		turn.work = s.Work() - before
		seats.Leave()
		running <- turn
	}(l.running)
}

// wait lends the caller's thread until the turn has ended.
func (l *lane) wait(ctx context.Context) laneTurn {
	running, seats := l.running, parallel.SeatsOf(ctx)
	l.running = nil
	if len(running) == 0 {
		seats.Leave()
		defer seats.Take()
	}
	return <-running
}

// merge passes a turn's results to the referee.
func (l *lane) merge(c *coordinator, m *member, turn laneTurn) error {
	m.credit, c.laneWork = m.credit-float64(turn.work), c.laneWork+turn.work
	m.record(turn.report, turn.work, l.deputy.standing().gainSince(l.before))
	if turn.work > 0 || turn.report == fix.Done {
		c.noteStrategy(m.Name)
	}
	c.search.Counts, l.search.Counts = c.search.Plus(l.search.Counts), Counts{}
	stage := c.stage
	c.stage = m.Name
	c.adopt(&l.deputy)
	if c.stage = stage; errors.Is(turn.err, context.Canceled) && errors.Is(context.Cause(l.ctx), errGoalReached) {
		return nil
	}
	return turn.err
}
