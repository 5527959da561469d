package solve

import (
	"math"
	"slices"

	"scfsolver/core/fix"
)

// Fixer is an entry of Options.Fixing: a Rule, or else the Name of a built-in strategy as in
// Stats.Strategies. Auto stands for those that the solver would choose and that are not listed,
// with a Rule in the place of the dive.
type Fixer struct {
	Name string
	Rule fix.Rule
}

func (f Fixer) isRule() bool { return f.Rule != nil }

func (f Fixer) isNamed() bool { return !f.isRule() && f.Name != Auto }

// checkFixing finds a strategy that does not apply before the root is solved for nothing.
func (c *coordinator) checkFixing() error {
	for _, fixer := range c.options.Fixing {
		if fixer.isNamed() {
			kind, _ := fix.Named(fixer.Name) // the options are valid
			if err := kind.Check(c.search); err != nil {
				return err
			}
		}
	}
	return nil
}

// chosen returns the strategies that the solver would choose, of the kinds that pass a test.
func (c *coordinator) chosen(wanted func(*fix.Kind) bool) (members []*member) {
	for _, kind := range fix.Kinds() {
		if !wanted(kind) || kind.Check(c.search) != nil {
			continue
		}
		if m := newMember(kind, kind.Share(c.search)); m.share > 0 {
			if members = append(members, m); kind.Startup != nil {
				m.credit = -kind.Startup(c.search)
			}
		}
	}
	return members
}

// startsEarly tells that a strategy runs beside the root.
func (c *coordinator) startsEarly(kind *fix.Kind) bool { return kind.Rival && c.search.MayUseMIP }

// followers returns the strategies that the options ask for after the root.
func (c *coordinator) followers() (members []*member) {
	fixing, dived := c.options.Fixing, c.resumeSearch()
	if len(fixing) == 0 {
		return c.chosen(func(kind *fix.Kind) bool { return !c.startsEarly(kind) && (kind.Role != fix.Dives || !dived) })
	}
	unlisted := func(kind *fix.Kind) bool {
		return !slices.ContainsFunc(fixing, func(f Fixer) bool { return f.Name == kind.Name || f.isRule() && kind.Role == fix.Dives })
	}
	for _, fixer := range fixing {
		switch {
		case fixer.isRule():
			guided := &fix.Guided{Rule: fixer.Rule, Translator: c.translator(), Verify: c.verify, Bound: c.provenBound, Note: c.noteStrategy}
			members = append(members, newMember(guided.Kind(), 1))
		case fixer.isNamed():
			kind, _ := fix.Named(fixer.Name)
			if members == nil && kind.Role == fix.Improves && math.IsInf(c.objective, 1) {
				members = c.chosen(func(kind *fix.Kind) bool { return kind.Role == fix.Dives })
			}
			members = append(members, newMember(kind, 1))
		default:
			members = append(members, c.chosen(unlisted)...)
		}
	}
	return members
}

func (c *coordinator) noteStrategy(name string) {
	if !slices.Contains(c.stats.Strategies, name) {
		c.stats.Strategies = append(c.stats.Strategies, name)
	}
}
