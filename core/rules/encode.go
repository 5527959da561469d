package rules

import (
	"bytes"
	"encoding/gob"
)

// sentSet is a Set on its way to another process of the same version. It is no stored format.
type sentSet struct {
	Resources                []Resource
	Moves                    []sentMove
	WholeCosts               bool
	LargestCost              float64
	Flipped, Relevant, Equal State
}

type sentMove struct {
	LeastCost     float64
	Keep, Add     State
	Programmed    bool
	Constants     []float64
	Loads         []uint8
	Instructions  []sentInstruction
	Stores        []sentStore
	Require, Cost uint16
}

type sentInstruction struct {
	Op       Op
	Operands [3]uint16
}

type sentStore struct {
	Resource uint8
	Kept     bool
	Register uint16
	Offset   int32
}

// GobEncode implements gob.GobEncoder.
func (s *Set) GobEncode() ([]byte, error) {
	sent := sentSet{s.Resources, make([]sentMove, len(s.Moves)), s.WholeCosts, s.LargestCost, s.flipped, s.relevant, s.equal}
	for k, move := range s.Moves {
		m := sentMove{LeastCost: move.LeastCost, Keep: move.keep, Add: move.add}
		if p := move.program; p != nil {
			m.Programmed, m.Constants, m.Loads, m.Require, m.Cost = true, p.constants, p.loads, p.require, p.cost
			for _, i := range p.instructions {
				m.Instructions = append(m.Instructions, sentInstruction{i.op, i.operands})
			}
			for _, t := range p.stores {
				m.Stores = append(m.Stores, sentStore{t.resource, t.kept, t.register, t.offset})
			}
		}
		sent.Moves[k] = m
	}
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(sent)
	return buffer.Bytes(), err
}

// GobDecode implements gob.GobDecoder.
func (s *Set) GobDecode(data []byte) error {
	var sent sentSet
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&sent); err != nil {
		return err
	}
	*s = Set{
		Resources: sent.Resources, WholeCosts: sent.WholeCosts, LargestCost: sent.LargestCost,
		flipped: sent.Flipped, relevant: sent.Relevant, equal: sent.Equal,
	}
	for _, m := range sent.Moves {
		move := Move{LeastCost: m.LeastCost, keep: m.Keep, add: m.Add}
		if m.Programmed {
			move.program = &program{constants: m.Constants, loads: m.Loads, require: m.Require, cost: m.Cost}
			for _, i := range m.Instructions {
				move.program.instructions = append(move.program.instructions, instruction{i.Op, i.Operands})
			}
			for _, t := range m.Stores {
				move.program.stores = append(move.program.stores, store{t.Resource, t.Kept, t.Register, t.Offset})
			}
		}
		s.Moves = append(s.Moves, move)
	}
	return s.layOut()
}
