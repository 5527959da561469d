package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"scfsolver/core/column"
)

// Every version begins with the magic and its number, and ends with the SHA-256 of all before.
const (
	magic   = "SCFCHKPT"
	version = 2
)

var (
	errForeign = errors.New("this is not a checkpoint")
	errDamaged = errors.New("this checkpoint is damaged or cut short")
)

func encode(s *State) []byte {
	c := &codec{data: binary.LittleEndian.AppendUint32([]byte(magic), version)}
	c.state(s)
	sum := sha256.Sum256(c.data)
	return append(c.data, sum[:]...)
}

func decode(data []byte) (*State, error) {
	const header = len(magic) + 4
	end := len(data) - sha256.Size
	if end < header || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, errDamaged
	}
	written := binary.LittleEndian.Uint32(data[len(magic):])
	if written < 1 || written > version {
		return nil, fmt.Errorf("this checkpoint has format version %d, and this release reads up to %d: upgrade scfsolver", written, version)
	}
	c, s := &codec{data: data[header:end], reading: true}, &State{Outdated: written < version}
	if c.state(s); c.failed || len(c.data) > 0 {
		return nil, errDamaged
	}
	return s, nil
}

// codec appends values to its data, or else reads them from there, so that one layout serves both ways.
type codec struct {
	data            []byte
	reading, failed bool
}

func (c *codec) state(s *State) {
	c.raw(s.Problem[:])
	whole(c, &s.Runs)
	for _, standing := range []*Standing{&s.Whole, &s.Relaxed} {
		c.number(&standing.Bound)
		solved := standing.Solution != nil
		if c.flag(&solved); solved && c.reading {
			standing.Solution = &Solution{}
		}
		if solution := standing.Solution; solved {
			c.number(&solution.Objective)
			c.flag(&solution.Searched)
			list(c, &solution.Routes, (*codec).route)
			c.raw(sized(c, &solution.Notes))
		}
	}
	c.number(&s.RootBound)
	c.duals(&s.Proof)
	list(c, &s.Columns, (*codec).route)
	c.duals(&s.Duals)
}

func (c *codec) route(route *column.Route) {
	c.number(&route.Flow)
	whole(c, &route.Group)
	list(c, &route.Items, whole)
	list(c, &route.Edges, whole)
}

func (c *codec) duals(duals *Duals) {
	for _, own := range []*[]Dual{&duals.Sets, &duals.Vertices, &duals.Edges} {
		list(c, own, func(c *codec, dual *Dual) {
			whole(c, &dual.Index)
			c.number(&dual.Value)
		})
	}
}

// fail leaves nothing to read.
func (c *codec) fail() { c.data, c.failed = nil, true }

func (c *codec) raw(bytes []byte) {
	if !c.reading {
		c.data = append(c.data, bytes...)
	} else if len(bytes) > len(c.data) {
		c.fail()
	} else {
		c.data = c.data[copy(bytes, c.data):]
	}
}

func whole[T int | int64 | uint64](c *codec, value *T) {
	if !c.reading {
		c.data = binary.AppendVarint(c.data, int64(*value))
	} else if read, length := binary.Varint(c.data); length <= 0 {
		c.fail()
	} else {
		*value, c.data = T(read), c.data[length:]
	}
}

func (c *codec) number(value *float64) {
	var bytes [8]byte
	binary.LittleEndian.PutUint64(bytes[:], math.Float64bits(*value))
	if c.raw(bytes[:]); c.reading {
		*value = math.Float64frombits(binary.LittleEndian.Uint64(bytes[:]))
		c.failed = c.failed || math.IsNaN(*value)
	}
}

func (c *codec) flag(set *bool) {
	value := 0
	if *set {
		value = 1
	}
	if whole(c, &value); c.reading {
		*set = value != 0
	}
}

// sized codes the length of a list, and makes room for it. Each entry takes at least a byte.
func sized[T any](c *codec, entries *[]T) []T {
	count := len(*entries)
	if whole(c, &count); c.reading && (count < 0 || count > len(c.data)) {
		c.fail()
	} else if c.reading && count > 0 {
		*entries = make([]T, count)
	}
	return *entries
}

func list[T any](c *codec, entries *[]T, entry func(*codec, *T)) {
	for i := range sized(c, entries) {
		entry(c, &(*entries)[i])
	}
}
