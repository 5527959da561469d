package rules

import (
	"bytes"
	"encoding/gob"
)

// sentSet is a Set on its way to another process of the same version. It is no stored format. The
// fields of moves and their programs are exported for it.
type sentSet struct {
	Resources                []Resource
	Moves                    []Move
	WholeCosts               bool
	LargestCost              float64
	Flipped, Relevant, Equal State
}

// GobEncode implements gob.GobEncoder.
func (s *Set) GobEncode() ([]byte, error) {
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(sentSet{s.Resources, s.Moves, s.WholeCosts, s.LargestCost, s.flipped, s.relevant, s.equal})
	return buffer.Bytes(), err
}

// GobDecode implements gob.GobDecoder.
func (s *Set) GobDecode(data []byte) error {
	var sent sentSet
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&sent); err != nil {
		return err
	}
	*s = Set{
		Resources: sent.Resources, Moves: sent.Moves, WholeCosts: sent.WholeCosts, LargestCost: sent.LargestCost,
		flipped: sent.Flipped, relevant: sent.Relevant, equal: sent.Equal,
	}
	return s.layOut()
}
