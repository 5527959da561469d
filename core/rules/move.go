package rules

import "math"

// Move is a step with one edge's data put in. Resources that only gain a constant, or become one,
// change all at once; the others take a short program.
type Move struct {
	// LeastCost is the least that the move costs, and infinite if it is always forbidden.
	LeastCost float64

	Keep, Add State
	Program   *program
}

// program works on registers: first its constants, then the resources that it loads, and then one
// for each instruction.
type program struct {
	Constants    []float64
	Loads        []uint8
	Instructions []instruction
	Stores       []store
	// Require and Cost are registers.
	Require, Cost uint16
}

type instruction struct {
	Op       Op
	Operands [3]uint16
}

// store writes a register to a resource. The value is at least Offset, plus the resource's own if Kept.
type store struct {
	Resource uint8
	Kept     bool
	Register uint16
	Offset   int32
}

// registers bounds a program's length. Register numbers are taken modulo it, which spares bounds checks.
const registers = 1024

// Machine takes moves. It is scratch space, for one goroutine.
type Machine struct {
	loaded *program
	values [registers]float64
}

// Take returns the state after a move and its cost, which is infinite if the move is forbidden.
func (m *Machine) Take(set *Set, move *Move, from State) (to State, cost float64) {
	to = State{from[0]&move.Keep[0] + move.Add[0], from[1]&move.Keep[1] + move.Add[1], from[2]&move.Keep[2] + move.Add[2]}
	if set.exceeds(to[0], to[1], to[2]) {
		return to, math.Inf(1)
	}
	p := move.Program
	if p == nil {
		return to, move.LeastCost
	}
	m.run(set, p, &from)
	if m.values[p.Require%registers] <= 0 {
		return to, math.Inf(1)
	}
	for _, s := range p.Stores {
		value := int64(m.values[s.Register%registers])
		if value < 0 || value > int64(set.Resources[s.Resource].Limit) {
			return to, math.Inf(1)
		}
		set.fields[s.Resource].add(&to, uint64(value))
	}
	return to, m.values[p.Cost%registers]
}

func (m *Machine) run(set *Set, p *program, from *State) {
	values, next := &m.values, uint(len(p.Constants))
	if m.loaded != p {
		m.loaded = p
		copy(values[:], p.Constants)
	}
	for _, resource := range p.Loads {
		values[next%registers] = float64(int64(set.fields[resource].get(from)))
		next++
	}
	for _, i := range p.Instructions {
		a, b := values[i.Operands[0]%registers], values[i.Operands[1]%registers]
		switch i.Op {
		case OpAdd:
			a += b
		case OpSubtract:
			a -= b
		case OpMultiply:
			a *= b
		case OpDivide:
			a /= b
		case OpFloorDivide:
			a = math.Floor(a / b)
		case OpMin:
			a = min(a, b)
		case OpMax:
			a = max(a, b)
		case OpAtMost:
			a = truth(a <= b)
		case OpBelow:
			a = truth(a < b)
		default:
			if a <= 0 {
				b = values[i.Operands[2]%registers]
			}
			a = b
		}
		values[next%registers] = a
		next++
	}
}

// Cost returns what a sequence of moves costs from the start, and infinity if it is forbidden.
func (s *Set) Cost(moves []int32) (total float64) {
	var machine Machine
	var state State
	for _, move := range moves {
		var cost float64
		if state, cost = machine.Take(s, &s.Moves[move], state); math.IsInf(cost, 1) {
			return cost
		}
		total += cost
	}
	return total
}
