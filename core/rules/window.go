package rules

import "math"

// Window is what a move does to one resource at the least: it is forbidden above Latest, and else
// raises the resource to max(value+Gain, Floor). A resource that is not kept has a Gain of -Limit.
type Window struct {
	Gain, Floor, Latest int64
	// Exact tells that it is never raised further.
	Exact bool
}

// rising says that a register is at least max(resource+gain, floor). As a condition, it fails where
// the resource is above latest.
type rising struct {
	gain, floor, latest float64
	exact               bool
}

// Shaper describes moves by what they do to single resources. It is scratch space, for one goroutine.
type Shaper struct {
	Bounder
	forms   []rising
	covered []bool
}

// load evaluates a program on all states.
func (h *Shaper) load(set *Set, p *program) {
	h.state = h.state[:0]
	for _, declared := range set.Resources {
		h.state = append(h.state, interval{0, float64(declared.Limit)})
	}
	h.evaluate(p)
}

// Windows fills in a move's window for each resource, and tells whether they, with its LeastCost, say all about it.
func (h *Shaper) Windows(set *Set, move *Move, windows []Window) (exact bool) {
	p := move.Program
	if exact = true; p != nil {
		h.load(set, p)
		h.covered = append(h.covered[:0], make([]bool, len(h.values))...)
	}
	for resource, declared := range set.Resources {
		limit, growth := float64(declared.Limit), set.growthOf(move, resource)
		form := rising{float64(growth.Offset), float64(growth.Offset), limit, true}
		if !growth.Kept {
			form.gain = math.Inf(-1)
		}
		if p != nil {
			h.describe(p, resource)
			for _, s := range p.Stores {
				if int(s.Resource) == resource {
					form = h.forms[s.Register]
				}
			}
			form.latest = h.forms[p.Require].latest
		}
		gain := min(max(form.gain, -limit), limit+1)
		windows[resource] = Window{int64(gain), int64(min(max(form.floor, gain, 0), limit+1)), int64(max(min(form.latest, limit, limit-gain), -1)), form.exact}
		exact = exact && form.exact && max(form.gain, form.floor) >= 0
	}
	return exact && (p == nil || h.values[p.Cost].low == h.values[p.Cost].high && h.explains(p, p.Require))
}

// describe gives each register its form in one resource. Only whole offsets are followed, which are exact.
func (h *Shaper) describe(p *program, resource int) {
	h.forms = h.forms[:0]
	for _, value := range h.values {
		floor := math.Floor(value.low)
		h.forms = append(h.forms, rising{math.Inf(-1), floor, math.Inf(1), floor == value.high})
	}
	for k, loaded := range p.Loads {
		if int(loaded) == resource {
			h.forms[len(p.Constants)+k] = rising{0, 0, math.Inf(1), true}
		}
	}
	for k, i := range p.Instructions {
		register := len(p.Constants) + len(p.Loads) + k
		f, a, b, right := &h.forms[register], h.forms[i.Operands[0]], h.forms[i.Operands[1]], h.values[i.Operands[1]]
		switch i.Op {
		case OpAdd:
			if math.IsInf(a.gain, -1) {
				a, b = b, a
			}
			f.gain, f.floor, f.exact = a.gain+b.floor, a.floor+b.floor, a.exact && b.exact && math.IsInf(b.gain, -1)
		case OpSubtract:
			most := math.Ceil(right.high)
			f.gain, f.floor, f.exact = a.gain-most, a.floor-most, a.exact && most == right.low
		case OpMax:
			f.gain, f.floor, f.exact = max(a.gain, b.gain), max(a.floor, b.floor), a.exact && b.exact
		case OpMin:
			f.gain, f.latest = min(a.gain, b.gain), min(a.latest, b.latest)
		case OpWhere:
			f.gain = min(b.gain, h.forms[i.Operands[2]].gain)
		case OpAtMost, OpBelow:
			most := math.Floor(right.high)
			if i.Op == OpBelow {
				most = math.Ceil(right.high) - 1
			}
			f.latest = most - a.gain
			h.covered[register] = h.covered[register] || a.exact && a.floor <= most && right.low == right.high
		}
	}
}

// explains tells whether a condition holds wherever the windows are open.
func (h *Shaper) explains(p *program, register uint16) bool {
	if k := int(register) - len(p.Constants) - len(p.Loads); k >= 0 && p.Instructions[k].Op == OpMin {
		return h.explains(p, p.Instructions[k].Operands[0]) && h.explains(p, p.Instructions[k].Operands[1])
	}
	return h.covered[register] || h.values[register].low > 0
}

// Drift returns the least and the most by which a move that is allowed changes a resource.
func (h *Shaper) Drift(set *Set, move *Move, resource int) (least, most float64) {
	limit, growth := float64(set.Resources[resource].Limit), set.growthOf(move, resource)
	if offset := float64(growth.Offset); growth.Exact && growth.Kept {
		return offset, offset
	} else if growth.Exact {
		return offset - limit, offset
	}
	p := move.Program
	h.load(set, p)
	changes := make([]interval, len(h.values))
	for register, value := range h.values {
		changes[register] = interval{value.low - limit, value.high}
	}
	for k, loaded := range p.Loads {
		if int(loaded) == resource {
			changes[len(p.Constants)+k] = exactly(0)
		}
	}
	for k, i := range p.Instructions {
		own, x, y, z := &changes[len(p.Constants)+len(p.Loads)+k], i.Operands[0], i.Operands[1], i.Operands[2]
		narrow := func(by interval) { *own = interval{max(own.low, by.low), min(own.high, by.high)} }
		switch i.Op {
		case OpAdd:
			narrow(OpAdd.over(changes[x], h.values[y], interval{}))
			narrow(OpAdd.over(h.values[x], changes[y], interval{}))
		case OpSubtract:
			narrow(OpSubtract.over(changes[x], h.values[y], interval{}))
		case OpMin, OpMax:
			narrow(i.Op.over(changes[x], changes[y], interval{}))
		case OpWhere:
			narrow(OpWhere.over(h.values[x], changes[y], changes[z]))
		}
	}
	for _, s := range p.Stores {
		if int(s.Resource) == resource {
			least, most = changes[s.Register].low, changes[s.Register].high
		}
	}
	return least, most
}
