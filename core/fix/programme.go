package fix

import (
	"context"
	"math"
)

// programme is one run of Knapsack's dynamic programme. It maximises profit.
type programme struct {
	items         []item
	budget, grain float64
	width         int
	// greedy is the number of items in the greedy solution. The items from left+1 to right-1 have
	// been considered, in the order of steps.
	greedy, left, right int
	steps               []int

	// states rise in weight and in profit.
	states, merged []packing
	// records holds the states after every maskBits steps, to read a solution back.
	records [][]record

	// target is the profit that a state must be able to reach, and dropped the most that any
	// dropped state could.
	target, dropped float64
	thinned, found  bool
	best            packing
	bestSteps       int
}

// packing is the greedy solution with some changes.
type packing struct {
	weight, profit float64
	record
}

// record has a bit for each change since the state's ancestor in the last records.
type record struct{ changes, ancestor uint32 }

const maskBits = 32

func newProgramme(items []item, budget float64, width int, target, grain float64) *programme {
	// The allowance keeps 0.1+0.2 within a budget of 0.3. Whole weights never gain by it.
	p := &programme{items: items, budget: budget + min(rounding*budget, 0.25), grain: grain, width: width, target: target, dropped: math.Inf(-1)}
	var start packing
	for ; p.greedy < len(items) && start.weight+items[p.greedy].weight <= p.budget; p.greedy++ {
		start.weight, start.profit = start.weight+items[p.greedy].weight, start.profit+items[p.greedy].profit
	}
	p.left, p.right, p.states = p.greedy-1, p.greedy, []packing{start}
	p.consider(start)
	return p
}

// leastImprovement is the share by which a state must beat the best, where profits have no common divisor.
const leastImprovement = 1e-12

func (p *programme) consider(s packing) {
	if s.weight <= p.budget && (!p.found || s.profit > p.best.profit) {
		p.best, p.bestSteps, p.found = s, len(p.steps), true
		p.target = max(p.target, s.profit+max(justBelow*p.grain, leastImprovement*s.profit))
	}
}

func (p *programme) run(ctx context.Context) error {
	for len(p.states) > 0 && (p.left >= 0 || p.right < len(p.items)) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if len(p.steps)%maskBits == 0 {
			records := make([]record, len(p.states))
			for i := range p.states {
				records[i], p.states[i].record = p.states[i].record, record{0, uint32(i)}
			}
			p.records = append(p.records, records)
		}
		if p.left < 0 || p.right < len(p.items) && len(p.steps)%2 == 0 {
			p.right++
			p.step(p.right-1, 1)
		} else {
			p.left--
			p.step(p.left+1, -1)
		}
		if len(p.states) > p.width {
			p.thin()
		}
	}
	return nil
}

// rates returns the best profit per weight that can still be added, and the least to give up.
func (p *programme) rates() (add, remove float64) {
	add, remove = 0, math.Inf(1)
	if p.right < len(p.items) {
		add = p.items[p.right].profit / p.items[p.right].weight
	}
	if p.left >= 0 {
		remove = p.items[p.left].profit / p.items[p.left].weight
	}
	return add, remove
}

func (p *programme) reach(s packing, add, remove float64) float64 {
	if s.weight <= p.budget {
		return s.profit + (p.budget-s.weight)*add
	}
	return s.profit + (p.budget-s.weight)*remove
}

// step merges the states with those that take (sign 1) or give up (sign -1) an item.
func (p *programme) step(index int, sign float64) {
	bit := uint32(1) << (len(p.steps) % maskBits)
	p.steps = append(p.steps, index)
	weight, profit := sign*p.items[index].weight, sign*p.items[index].profit
	add, remove := p.rates()
	states, merged, top := p.states, p.merged[:0], math.Inf(-1)
	for same, changed := 0, 0; same < len(states) || changed < len(states); {
		var s packing
		if changed < len(states) {
			s = states[changed]
			s.weight, s.profit, s.changes = s.weight+weight, s.profit+profit, s.changes|bit
		}
		if changed == len(states) || same < len(states) &&
			(states[same].weight < s.weight || states[same].weight == s.weight && states[same].profit >= s.profit) {
			s = states[same]
			same++
		} else {
			changed++
		}
		if s.profit <= top {
			continue
		}
		if top = s.profit; s.profit > p.best.profit {
			p.consider(s)
		}
		if reach := p.reach(s, add, remove); reach >= p.target {
			merged = append(merged, s)
		} else if reach > p.dropped {
			p.dropped = reach
		}
	}
	p.states, p.merged = merged, states
}

// thin keeps the more promising of each two neighbours that lie close together, so that the
// survivors still span all weights.
func (p *programme) thin() {
	p.thinned = true
	add, remove := p.rates()
	for len(p.states) > p.width*3/4 {
		logarithms, samples := 0.0, 0.0
		for i := 1; i < len(p.states); i += 16 {
			logarithms, samples = logarithms+math.Log(p.states[i].profit-p.states[i-1].profit), samples+1
		}
		near, kept, first := 4*math.Exp(logarithms/samples), p.states[:1], p.states[0].profit
		for _, s := range p.states[1:] {
			last := &kept[len(kept)-1]
			if s.profit-first > near {
				kept, first = append(kept, s), s.profit
				continue
			}
			old, fresh := p.reach(*last, add, remove), p.reach(s, add, remove)
			if p.dropped = max(p.dropped, min(old, fresh)); fresh > old {
				*last = s
			}
		}
		p.states = kept
	}
}

// mostProfit bounds every solution, after a complete run.
func (p *programme) mostProfit() float64 { return max(p.dropped, p.best.profit) }

// taken lists the items of the best solution.
func (p *programme) taken() (items []item) {
	changed := map[int]bool{}
	for block, r := (p.bestSteps+maskBits-1)/maskBits-1, p.best.record; block >= 0; block, r = block-1, p.records[block][r.ancestor] {
		for bit := range maskBits {
			if r.changes>>bit&1 != 0 {
				changed[p.steps[block*maskBits+bit]] = true
			}
		}
	}
	for i, candidate := range p.items {
		if (i < p.greedy) != changed[i] {
			items = append(items, candidate)
		}
	}
	return items
}
