package solve

import (
	"context"
	"errors"
	"math"
	"testing"

	"scfsolver/core/fix"
	"scfsolver/core/relax"
)

// stuck reports the same at every turn, and fails once it has had very many.
type stuck struct {
	report fix.Report
	turns  int
}

func (s *stuck) Run(ctx context.Context, search *fix.Search, work int64) (fix.Report, error) {
	if s.turns++; s.turns > 10*fruitlessTurns {
		return fix.Done, errors.New("the turns do not end")
	}
	if s.report == fix.Waiting {
		return s.report, nil
	}
	return s.report, search.Spend(ctx, work)
}

func TestAProofThatOnlyWaitsKeepsNoFruitlessSearchGoing(t *testing.T) {
	c := &coordinator{referee: referee{objective: 10, bound: math.Inf(-1)}, search: &fix.Search{Relaxation: &relax.Relaxation{}}}
	stuckIn := func(role fix.Role, report fix.Report) *member {
		return newMember(&fix.Kind{Role: role, New: func(*fix.Search) fix.Strategy { return &stuck{report: report} }}, 1)
	}
	p := &portfolio{coordinator: c}
	p.join([]*member{stuckIn(fix.Improves, fix.Busy), stuckIn(fix.Proves, fix.Waiting)})
	if err := p.takeTurns(t.Context()); err != nil {
		t.Error(err)
	}
}
