package checkpoint

import (
	"bytes"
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
	e := encoder(binary.LittleEndian.AppendUint32([]byte(magic), version))
	e = append(e, s.Problem[:]...)
	e.whole(int64(s.Runs))
	for _, standing := range []Standing{s.Whole, s.Relaxed} {
		e.number(standing.Bound)
		if e.flag(standing.Solution != nil); standing.Solution != nil {
			e.solution(standing.Solution)
		}
	}
	e.number(s.RootBound)
	e.duals(s.Proof)
	e.routes(s.Columns)
	e.duals(s.Duals)
	sum := sha256.Sum256(e)
	return append(e, sum[:]...)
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
	d, s := &decoder{rest: data[header:end]}, &State{Outdated: written < version}
	copy(s.Problem[:], d.take(len(s.Problem)))
	s.Runs = uint64(d.whole())
	for _, standing := range []*Standing{&s.Whole, &s.Relaxed} {
		if standing.Bound = d.number(); d.whole() != 0 {
			standing.Solution = &Solution{Objective: d.number(), Searched: d.whole() != 0, Routes: d.routes(), Notes: bytes.Clone(d.take(d.count()))}
		}
	}
	s.RootBound, s.Proof, s.Columns, s.Duals = d.number(), d.duals(), d.routes(), d.duals()
	if d.failed || len(d.rest) > 0 {
		return nil, errDamaged
	}
	return s, nil
}

type encoder []byte

func (e *encoder) whole(value int64) { *e = binary.AppendVarint(*e, value) }

func (e *encoder) count(length int) { e.whole(int64(length)) }

func (e *encoder) number(value float64) {
	*e = binary.LittleEndian.AppendUint64(*e, math.Float64bits(value))
}

func (e *encoder) flag(set bool) {
	if set {
		e.whole(1)
	} else {
		e.whole(0)
	}
}

func (e *encoder) solution(s *Solution) {
	e.number(s.Objective)
	e.flag(s.Searched)
	e.routes(s.Routes)
	e.count(len(s.Notes))
	*e = append(*e, s.Notes...)
}

func (e *encoder) routes(routes []column.Route) {
	e.count(len(routes))
	for _, route := range routes {
		e.number(route.Flow)
		e.whole(int64(route.Group))
		for _, list := range [][]int64{route.Items, route.Edges} {
			e.count(len(list))
			for _, entry := range list {
				e.whole(entry)
			}
		}
	}
}

func (e *encoder) duals(duals Duals) {
	for _, list := range [][]Dual{duals.Sets, duals.Vertices, duals.Edges} {
		e.count(len(list))
		for _, dual := range list {
			e.whole(dual.Index)
			e.number(dual.Value)
		}
	}
}

// decoder gives zeros once it has failed.
type decoder struct {
	rest   []byte
	failed bool
}

func (d *decoder) fail() { d.rest, d.failed = nil, true }

func (d *decoder) take(length int) (taken []byte) {
	if length > len(d.rest) {
		d.fail()
		return make([]byte, length)
	}
	taken, d.rest = d.rest[:length], d.rest[length:]
	return taken
}

func (d *decoder) whole() int64 {
	value, length := binary.Varint(d.rest)
	if length <= 0 {
		d.fail()
		return 0
	}
	d.rest = d.rest[length:]
	return value
}

func (d *decoder) count() int {
	count := d.whole()
	if count < 0 || count > int64(len(d.rest)) {
		d.fail()
		return 0
	}
	return int(count)
}

func (d *decoder) number() float64 {
	value := math.Float64frombits(binary.LittleEndian.Uint64(d.take(8)))
	if math.IsNaN(value) {
		d.fail()
	}
	return value
}

func list[T any](d *decoder, entry func() T) (entries []T) {
	for count := d.count(); count > 0 && !d.failed; count-- {
		entries = append(entries, entry())
	}
	return entries
}

func (d *decoder) routes() []column.Route {
	return list(d, func() column.Route {
		return column.Route{Flow: d.number(), Group: int(d.whole()), Items: list(d, d.whole), Edges: list(d, d.whole)}
	})
}

func (d *decoder) duals() Duals {
	dual := func() Dual { return Dual{d.whole(), d.number()} }
	return Duals{list(d, dual), list(d, dual), list(d, dual)}
}
