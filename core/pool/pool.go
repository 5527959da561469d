// Package pool is the column pool. It owns the variables of the master problem, admits each
// column once, and discards those that have long been of no use.
package pool

import (
	"context"
	"math/bits"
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
	lp   *column.LP
	left func(*column.Variable)
	// hashes has that of each variable, as reading its edges would wait for memory.
	hashes []uint64
	// slots is a hash table of places in that list, from 1. A round removes so many that it is built anew.
	slots []int32
}

// New returns the pool of an LP that has no variables yet. It calls left with each that it discards.
func New(lp *column.LP, left func(*column.Variable)) *Pool { return &Pool{lp: lp, left: left} }

// Add returns the variable of a column, and whether it is new. A new one has bounds of zero.
func (p *Pool) Add(c *column.Column) (v *column.Variable, isNew bool) {
	if 2*len(p.hashes) >= len(p.slots) {
		p.index()
	}
	hash, mask := c.Hash(), uint64(len(p.slots)-1)
	slot := hash & mask
	for ; p.slots[slot] != 0; slot = (slot + 1) & mask {
		if i := p.slots[slot] - 1; p.hashes[i] == hash && slices.Equal(p.lp.Variables[i].Edges, c.Edges) {
			return p.lp.Variables[i], false
		}
	}
	v = &column.Variable{Column: c}
	p.lp.Variables, p.hashes = append(p.lp.Variables, v), append(p.hashes, hash)
	p.slots[slot] = int32(len(p.hashes))
	return v, true
}

// index builds a table that is at most a third full.
func (p *Pool) index() {
	p.slots = append(p.slots[:0], make([]int32, 1<<bits.Len(uint(3*len(p.hashes)+3)))...)
	mask := uint64(len(p.slots) - 1)
	for i, hash := range p.hashes {
		slot := hash & mask
		for p.slots[slot] != 0 {
			slot = (slot + 1) & mask
		}
		p.slots[slot] = int32(i + 1)
	}
}

// Remove discards the variables for which leaves returns true.
func (p *Pool) Remove(leaves func(*column.Variable) bool) {
	kept := make([]*column.Variable, 0, len(p.lp.Variables)*5/4) // a new list, as leaves may look at the old one
	for i, v := range p.lp.Variables {
		if leaves(v) {
			p.left(v)
		} else {
			p.hashes[len(kept)] = p.hashes[i]
			kept = append(kept, v)
		}
	}
	if len(kept) < len(p.hashes) {
		p.lp.Variables, p.hashes, p.slots = kept, p.hashes[:len(kept)], p.slots[:0]
	}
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
