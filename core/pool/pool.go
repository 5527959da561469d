// Package pool is the column pool. It owns the variables of the master problem, admits each
// column once, and discards those that have long been of no use.
package pool

import (
	"context"
	"slices"

	"scfsolver/core/column"
	"scfsolver/core/internal/parallel"
)

// Policy decides which columns stay.
type Policy interface {
	// Keep is asked after each round about every variable that has no flow and a positive
	// reduced cost. Its Idle field counts the rounds in a row that this has been so.
	Keep(lp *column.LP, v *column.Variable) bool
}

// Reviewer is a Policy that looks at all of a round's idle variables before it is asked about each.
type Reviewer interface {
	Policy
	Review(lp *column.LP, idle []*column.Variable)
}

// Ageing is the policy that discards a column after some idle rounds, unless the pool is small.
type Ageing struct {
	IdleRounds int32
	// Columns up to this many per row, plus Spare, are all kept.
	PerRow, Spare int
}

// Keep implements Policy.
func (a Ageing) Keep(lp *column.LP, v *column.Variable) bool {
	return v.Idle <= a.IdleRounds || len(lp.Variables) <= a.PerRow*len(lp.Rows)+a.Spare
}

// Pool manages the variables of an LP, which keep their order.
type Pool struct {
	lp     *column.LP
	byHash map[uint64][]*column.Variable
	left   func(*column.Variable)
}

// New returns the pool of an LP that has no variables yet. It calls left with each that it discards.
func New(lp *column.LP, left func(*column.Variable)) *Pool {
	return &Pool{lp, map[uint64][]*column.Variable{}, left}
}

// Add returns the variable of a column, and whether it is new. A new one has bounds of zero.
func (p *Pool) Add(c *column.Column) (v *column.Variable, isNew bool) {
	hash := c.Hash()
	for _, known := range p.byHash[hash] {
		if slices.Equal(known.Edges, c.Edges) {
			return known, false
		}
	}
	v = &column.Variable{Column: c}
	p.lp.Variables, p.byHash[hash] = append(p.lp.Variables, v), append(p.byHash[hash], v)
	return v, true
}

// Remove discards the variables for which leaves returns true.
func (p *Pool) Remove(leaves func(*column.Variable) bool) {
	kept := make([]*column.Variable, 0, len(p.lp.Variables)) // a new list, as leaves may look at the old one
	for _, v := range p.lp.Variables {
		if !leaves(v) {
			kept = append(kept, v)
			continue
		}
		hash := v.Hash()
		if p.byHash[hash] = slices.DeleteFunc(p.byHash[hash], func(other *column.Variable) bool { return other == v }); len(p.byHash[hash]) == 0 {
			delete(p.byHash, hash)
		}
		p.left(v)
	}
	p.lp.Variables = kept
}

// unusedFlow is the scaled flow that an approximate master leaves on a column that it does not want.
const unusedFlow = 1e-4

// Age ends a round. A variable is idle if it has
// no flow and its reduced cost is above margin. Those are never basic, so a simplex basis survives.
func (p *Pool) Age(ctx context.Context, threads int, policy Policy, margin float64) error {
	parts := make([][]*column.Variable, len(p.lp.Variables)/column.Batch+1)
	err := parallel.Ranges(ctx, threads, len(p.lp.Variables), column.Batch, func(part, from, to int) {
		column.Touch(p.lp.Variables[from:to])
		for _, v := range p.lp.Variables[from:to] {
			if v.Flow*p.lp.FlowScale > unusedFlow || v.Lower > 0 || p.lp.ReducedCost(v) <= margin {
				v.Idle = 0
			} else {
				v.Idle, parts[part] = v.Idle+1, append(parts[part], v)
			}
		}
	})
	if err != nil {
		return err
	}
	idle := slices.Concat(parts...)
	if reviewer, ok := policy.(Reviewer); ok && len(idle) > 0 {
		reviewer.Review(p.lp, idle)
	}
	p.Remove(func(v *column.Variable) bool { return v.Idle > 0 && !policy.Keep(p.lp, v) })
	return nil
}
