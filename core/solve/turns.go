package solve

import (
	"context"
	"math"
	"slices"

	"scfsolver/core/fix"
	"scfsolver/core/internal/threshold"
)

// turn is a strategy with its share of the work.
type turn struct {
	fix.Strategy
	share float64
}

// firstTurn is the least work of a turn: about a tenth of a second. Turns then grow.
var firstTurn = threshold.Of(1e8, 2e5)

const (
	turnGrowth  = 1.3
	longestTurn = 1e11
	// lingeringTurns is how many rounds of turns the search gets after referee.lingers.
	lingeringTurns = 6
)

func (c *coordinator) takeTurns(ctx context.Context, turns []turn) error {
	defer c.closeStrategies(turns)
	work, lingered := max(firstTurn, float64(c.search.Relaxation.Meter.Work)/2), 0
	patience := newPatience()
	for turns = slices.Clone(turns); slices.ContainsFunc(turns, persistent) && lingered < lingeringTurns; work = min(work*turnGrowth, longestTurn) {
		for i := 0; i < len(turns); i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			c.enter(turns[i].Name())
			more, err := turns[i].Run(ctx, c.search, int64(work*turns[i].share))
			c.noteStrategy(turns[i].Strategy)
			if err != nil {
				return err
			}
			if !more {
				turns = slices.Delete(turns, i, i+1)
				i--
			}
		}
		if c.lingers() {
			lingered++
		}
		if c.options.TimeLimit == 0 && patience.exhausted(turns, c.objective) {
			break
		}
	}
	return nil
}

// persistent is false for a strategy that only waits for the others to make progress.
func persistent(t turn) bool {
	waiter, ok := t.Strategy.(interface{ Waiting() bool })
	return !ok || !waiter.Waiting()
}

func (c *coordinator) noteStrategy(strategy fix.Strategy) {
	if waiter, ok := strategy.(interface{ Started() bool }); ok && !waiter.Started() {
		return
	}
	if !slices.Contains(c.stats.Strategies, strategy.Name()) {
		c.stats.Strategies = append(c.stats.Strategies, strategy.Name())
	}
}

func (c *coordinator) closeStrategies(turns []turn) {
	for _, t := range turns {
		if tree, ok := t.Strategy.(*fix.Tree); ok {
			c.spent.Master, c.spent.Pricing = c.spent.Master+tree.Meter().Master, c.spent.Pricing+tree.Meter().Pricing
		}
		fix.Close(t.Strategy)
		if compact, ok := t.Strategy.(*fix.Compact); ok {
			// How far it has come depends on the clock, which may only show if that ended the solve.
			compact.Stop(c.search, !c.gapReached())
		}
	}
}

// fruitlessTurns is how many rounds of turns without a better solution end a search that has
// neither a time limit nor a strategy that could finish.
const fruitlessTurns = 4

// patience watches for such rounds.
type patience struct {
	objective float64
	rounds    int
}

func newPatience() patience { return patience{objective: math.Inf(1)} }

func (p *patience) exhausted(turns []turn, objective float64) bool {
	canFinish := slices.ContainsFunc(turns, func(t turn) bool {
		_, onlyBounds := t.Strategy.(*rootBound)
		return !onlyImproves(t.Name()) && !onlyBounds
	})
	if p.rounds++; canFinish || objective < p.objective {
		p.objective, p.rounds = objective, 0
	}
	return p.rounds >= fruitlessTurns
}
