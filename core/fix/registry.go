package fix

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"scfsolver/core/graph"
)

// Kinds returns the built-in strategies, in the order of their turns.
func Kinds() []*Kind {
	return []*Kind{
		&knapsackKind,
		&compactKind,
		&diveKind,
		&rootBoundKind,
		&weightingKind,
		&annealKind,
		&neighbourhoodsKind,
		&reshuffleKind,
		&pathCountKind,
		&rediveKind,
		&branchAndCutKind,
		&compactCoreKind,
		&branchAndPriceKind,
		&ruinAndRecreateKind,
		&branchCutAndPriceKind,
	}
}

// Kind is all that the scheduler knows of a strategy.
type Kind struct {
	// Name is what statistics call it and, unless it is Unlisted, what users ask for it by.
	Name     string
	Unlisted bool
	Role     Role
	New      func(*Search) Strategy
	// Needs, if set, says what a problem lacks for it, and is empty where it applies.
	Needs func(*Search) string
	// Share is its part of the work before anything is measured, where it applies and the solver
	// chooses. Zero leaves it out.
	Share func(*Search) float64
	// Startup, if set, is the work that it lets pass first, as its first step is long and cannot be paused.
	Startup func(*Search) float64
	// Apart tells that it needs no state of the search's relaxation, and so can run on a thread of its own.
	Apart bool
	// Rival tells that it does not need the root either. Its Share is a multiple of all others' together.
	Rival bool
	// Circles tells that it can search a network that has both rules and circles.
	Circles bool
}

// Role is what a strategy is for.
type Role int

// The roles. Those that only improve or bound may go on for ever.
const (
	// Dives once, for a first good solution.
	Dives Role = iota
	// Improves a solution.
	Improves
	// Bounds raises the bound, as far as the relaxation goes.
	Bounds
	// Proves more than that.
	Proves
)

// Strategy searches in turns, and keeps its state between them.
type Strategy interface {
	// Run takes a turn of about the given work, as Search.Work counts it.
	Run(ctx context.Context, search *Search, work int64) (Report, error)
}

// Report is how a turn ended.
type Report int

// The reports.
const (
	// Done has nothing more to give.
	Done Report = iota
	// Busy wants another turn.
	Busy
	// Waiting did nothing, and can do nothing until another strategy makes progress.
	Waiting
	// Declined did nothing, and wants no other turn.
	Declined
)

// Worked tells that the strategy did something.
func (r Report) Worked() bool { return r == Done || r == Busy }

func busyIf(more bool) Report {
	if more {
		return Busy
	}
	return Done
}

// shareIf is a share that depends on one condition.
func shareIf(chosen bool, share float64) float64 {
	if chosen {
		return share
	}
	return 0
}

// Close frees the LP solvers that a strategy holds, if any.
func Close(strategy Strategy) {
	if holder, ok := strategy.(interface{ Close() }); ok {
		holder.Close()
	}
}

// Promises tells that a strategy is in the middle of work that pays only at its end, and that has paid before.
func Promises(strategy Strategy) bool {
	promiser, ok := strategy.(interface{ promises() bool })
	return ok && promiser.promises()
}

// Named returns the kind that a user asks for, or an InputError.
func Named(name string) (*Kind, error) {
	kinds := slices.DeleteFunc(Kinds(), func(k *Kind) bool { return k.Unlisted })
	var names []string
	for _, kind := range kinds {
		if kind.Name == name {
			return kind, nil
		}
		names = append(names, strconv.Quote(kind.Name))
	}
	return nil, graph.Invalid("there is no strategy %q; there are %s", name, strings.Join(names, ", "))
}

// Check returns an InputError unless the strategy applies.
func (k *Kind) Check(s *Search) error {
	if !k.Circles && s.Network.HasCircles() {
		return graph.Invalid("strategy %q needs transitions that form no circle", k.Name)
	}
	if k.Needs != nil {
		if lack := k.Needs(s); lack != "" {
			return graph.Invalid("strategy %q needs %s", k.Name, lack)
		}
	}
	return nil
}

// unless returns what a strategy needs, or nothing if that holds.
func unless(holds bool, need string) string {
	if holds {
		return ""
	}
	return need
}
