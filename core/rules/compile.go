package rules

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Compiler makes a Set, with one move for each step and data that it is given.
type Compiler struct {
	set     *Set
	recipes map[*Step]*recipe
	// harm is the trend of costs and of breaking rules, and updates that of each new value.
	harm    trend
	updates []trend

	terms    terms
	termOf   []int32
	register []uint16
	key      []byte
}

// recipe is a step's expressions in the order of evaluation. Its roots are the updates, and then
// the requirement and the cost.
type recipe struct {
	exprs    []*Expr
	operands [][3]int32
	roots    []int32
	moves    map[string]int32
}

// NewCompiler returns an error if the resources do not fit a State.
func NewCompiler(resources []Resource) (*Compiler, error) {
	c := &Compiler{set: &Set{Resources: resources, WholeCosts: true}, recipes: map[*Step]*recipe{}, updates: make([]trend, len(resources))}
	if err := c.set.layOut(); err != nil {
		return nil, err
	}
	_, err := c.Move(&Step{}, nil)
	return c, err
}

// Finish returns the set. The compiler may not be used afterwards.
func (c *Compiler) Finish() *Set {
	c.set.order(c.harm, c.updates)
	return c.set
}

// Move returns the number of the move for a step, which may be nil, with an edge's data.
func (c *Compiler) Move(step *Step, data []float64) (int32, error) {
	if step == nil {
		return Free, nil
	}
	r, err := c.recipeOf(step)
	if err != nil {
		return 0, err
	}
	c.key = c.key[:0]
	for _, datum := range data {
		c.key = binary.LittleEndian.AppendUint64(c.key, math.Float64bits(datum))
	}
	if number, known := r.moves[string(c.key)]; known {
		return number, nil
	}
	roots, err := c.bind(r, data)
	if err != nil {
		return 0, err
	}
	move, err := c.assemble(roots)
	if err != nil {
		return 0, err
	}
	r.moves[string(c.key)], c.set.Moves = int32(len(c.set.Moves)), append(c.set.Moves, move)
	return int32(len(c.set.Moves) - 1), nil
}

func (c *Compiler) recipeOf(step *Step) (*recipe, error) {
	if known := c.recipes[step]; known != nil {
		return known, nil
	}
	count := len(c.set.Resources)
	if len(step.Update) > count {
		return nil, errors.New("an update is for a resource that is not declared")
	}
	roots := append(make([]*Expr, count), Number(1), Number(0))
	for resource := range count {
		roots[resource] = Value(resource)
	}
	for k, root := range slices.Concat(step.Update, make([]*Expr, count-len(step.Update)), []*Expr{step.Require, step.Cost}) {
		if root != nil {
			roots[k] = root
		}
	}
	r, places, valid := &recipe{moves: map[string]int32{}}, map[*Expr]int32{}, true
	var visit func(e *Expr) int32
	visit = func(e *Expr) int32 {
		if place, seen := places[e]; seen {
			return place
		}
		if e == nil || e.Op > OpWhere || e.Index < 0 || e.Op == OpValue && e.Index >= count || e.Op == OpDatum && e.Index >= step.Data {
			valid = false
			return 0
		}
		var operands [3]int32
		for k := range e.Op.Operands() {
			operands[k] = visit(e.Operands[k])
		}
		places[e], r.exprs, r.operands = int32(len(r.exprs)), append(r.exprs, e), append(r.operands, operands)
		return places[e]
	}
	for _, root := range roots {
		r.roots = append(r.roots, visit(root))
	}
	if !valid {
		return nil, errors.New("an expression lacks an operand, or names a resource or datum that does not exist")
	}
	c.recipes[step] = r
	return r, nil
}

// bind makes the terms of a recipe, and returns those of its roots.
func (c *Compiler) bind(r *recipe, data []float64) (roots []int32, err error) {
	c.terms, c.termOf = c.terms[:0], c.termOf[:0]
	for resource, declared := range c.set.Resources {
		c.terms.value(resource, declared.Limit)
	}
	for k, e := range r.exprs {
		own, number := int32(e.Index), e.Number
		switch e.Op {
		case OpValue:
		case OpNumber, OpDatum:
			if e.Op == OpDatum {
				number = data[e.Index]
			}
			if own = c.terms.number(number); !(math.Abs(number) <= largest) {
				err = fmt.Errorf("%g is not a number within ±%g", number, largest)
			}
		default:
			o := r.operands[k]
			own, err = c.terms.apply(e.Op, [3]int32{c.termOf[o[0]], c.termOf[o[1]], c.termOf[o[2]]})
		}
		if c.termOf = append(c.termOf, own); err != nil {
			return nil, err
		}
	}
	for _, root := range r.roots {
		roots = append(roots, c.termOf[root])
	}
	return roots, nil
}

func (c *Compiler) assemble(roots []int32) (Move, error) {
	set, count := c.set, len(c.set.Resources)
	require, cost := &c.terms[roots[count]], &c.terms[roots[count+1]]
	possible := require.high > 0
	for resource, declared := range set.Resources {
		t := &c.terms[roots[resource]]
		if possible = possible && t.high >= 0 && t.low <= float64(declared.Limit); !t.whole {
			return Move{}, fmt.Errorf("%s must stay a whole number: use smaller units, or round", declared.Name)
		}
	}
	if !possible {
		return c.forbidden(roots), nil
	}
	move, needed := Move{LeastCost: cost.low}, slices.Clone(roots[count:])
	set.WholeCosts, set.LargestCost = set.WholeCosts && cost.whole, max(set.LargestCost, -cost.low, cost.high)
	if c.harm = c.harm.or(cost.trend); require.low <= 0 {
		c.harm = c.harm.or(require.reversed())
	}
	var stores []store
	for resource, declared := range set.Resources {
		t, f := &c.terms[roots[resource]], set.fields[resource]
		if c.updates[resource] = c.updates[resource].or(t.trend); t.high > float64(declared.Limit) {
			c.harm = c.harm.or(t.trend)
		}
		if t.low < 0 {
			c.harm = c.harm.or(t.reversed())
		}
		kept := int(t.base) == resource && t.offset >= 0 && t.offset == math.Trunc(t.offset)
		switch {
		case kept && t.shifted:
			f.add(&move.Keep, f.mask)
			f.add(&move.Add, uint64(t.offset))
		case t.constant():
			f.add(&move.Add, uint64(t.low))
		case kept:
			stores, needed = append(stores, store{Resource: uint8(resource), Kept: true, Offset: int32(t.offset)}), append(needed, roots[resource])
		default:
			stores, needed = append(stores, store{Resource: uint8(resource), Offset: int32(max(t.low, 0))}), append(needed, roots[resource])
		}
	}
	if stores == nil && require.low > 0 && cost.constant() {
		return move, nil
	}
	p := c.emit(needed)
	if size := len(p.Constants) + len(p.Loads) + len(p.Instructions); size > registers {
		return Move{}, fmt.Errorf("the step takes %d operations, and at most %d fit", size, registers)
	}
	for k := range stores {
		stores[k].Register = c.register[needed[2+k]]
	}
	p.Stores, p.Require, p.Cost, move.Program = stores, c.register[needed[0]], c.register[needed[1]], p
	return move, nil
}

// forbidden returns a move that no state may take. It still has the least growth of each resource, up
// to one beyond the limit, so that the cause can be told.
func (c *Compiler) forbidden(roots []int32) Move {
	move := Move{LeastCost: math.Inf(1)}
	for resource, f := range c.set.fields {
		t := &c.terms[roots[resource]]
		least := t.low
		if int(t.base) == resource && t.offset >= 0 {
			least = t.offset
			f.add(&move.Keep, f.mask)
		}
		f.add(&move.Add, uint64(min(max(least, 0), float64(c.set.Resources[resource].Limit)+1)))
	}
	return move
}

// emit returns the program for some terms, and leaves each term's register in c.register.
func (c *Compiler) emit(needed []int32) *program {
	live := make([]bool, len(c.terms))
	for _, t := range needed {
		live[t] = true
	}
	for k := len(live) - 1; k >= 0; k-- {
		if t := &c.terms[k]; live[k] {
			for _, operand := range t.operands[:t.op.Operands()] {
				live[operand] = true
			}
		}
	}
	p, next := &program{}, uint16(0)
	c.register = append(c.register[:0], make([]uint16, len(c.terms))...)
	for _, kind := range []Op{OpNumber, OpValue, OpAdd} {
		for k := range c.terms {
			t := &c.terms[k]
			if !live[k] || min(t.op, OpAdd) != kind {
				continue
			}
			switch c.register[k], next = next, next+1; kind {
			case OpNumber:
				p.Constants = append(p.Constants, t.low)
			case OpValue:
				p.Loads = append(p.Loads, uint8(t.base))
			default:
				i := instruction{Op: t.op}
				for place, operand := range t.operands[:t.op.Operands()] {
					i.Operands[place] = c.register[operand]
				}
				p.Instructions = append(p.Instructions, i)
			}
		}
	}
	return p
}

// Compile returns a valid declaration's set, and the move of each edge.
func (d *Declaration) Compile(cancelled func() error) (*Set, []int32, error) {
	c, err := NewCompiler(d.Resources)
	if err != nil {
		return nil, nil, err
	}
	moves := make([]int32, len(d.EdgeStep))
	for edge := range moves {
		step, data := d.Of(int64(edge))
		if moves[edge], err = c.Move(step, data); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", step.Name, err)
		}
		if edge%1024 == 0 {
			if err = cancelled(); err != nil {
				return nil, nil, err
			}
		}
	}
	return c.Finish(), moves, nil
}
