package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"hash"
	"maps"
	"math"
	"slices"

	"scfsolver/core/graph"
	"scfsolver/core/rules"
)

// Fingerprint identifies a problem. How it is computed is part of the format, and may not change.
type Fingerprint [sha256.Size]byte

// digest hashes a sequence of numbers, each as a float64.
type digest struct {
	hash   hash.Hash
	buffer []byte
	// former leaves the safeguards out of rules.
	former bool
}

func newDigest(kind string) *digest { return &digest{hash: sha256.New(), buffer: []byte(kind)} }

func (d *digest) number(value float64) {
	if d.buffer = binary.LittleEndian.AppendUint64(d.buffer, math.Float64bits(value+0)); len(d.buffer) >= 1<<15 { // adding zero turns -0 into 0
		d.flush()
	}
}

func (d *digest) flush() {
	d.hash.Write(d.buffer)
	d.buffer = d.buffer[:0]
}

func (d *digest) sum() Fingerprint {
	d.flush()
	return Fingerprint(d.hash.Sum(nil))
}

func add[T uint8 | int | int64 | float64](d *digest, lists ...[]T) {
	for _, values := range lists {
		d.number(float64(len(values)))
		for _, value := range values {
			d.number(float64(value))
		}
	}
}

// OfInstance covers everything but names.
func OfInstance(in *graph.Instance) Fingerprint { return ofInstance(in, false) }

// OfFormerInstance is the fingerprint in format 1, when rules had no safeguards.
func OfFormerInstance(in *graph.Instance) Fingerprint { return ofInstance(in, true) }

func ofInstance(in *graph.Instance, former bool) Fingerprint {
	d, sets := newDigest("instance"), &in.Sets
	d.former = former
	d.number(in.Sense())
	add(d, in.Balance, in.Cost, in.Lower, in.Capacity, sets.Weight, sets.Lower, sets.Upper, sets.Penalty)
	add(d, in.Tail, in.Head, sets.Start, sets.Edge)
	add(d, in.Domain)
	if in.Rules != nil {
		d.rules(in.Rules)
	}
	for vertex, once := range in.Once {
		if once {
			d.number(float64(vertex))
		}
	}
	return d.sum()
}

func (d *digest) rules(declared *rules.Declaration) {
	add(d, declared.EdgeStep, declared.EdgeData)
	add(d, declared.Data)
	add(d, []int{len(declared.Resources), len(declared.Steps)})
	for _, resource := range declared.Resources {
		d.number(float64(resource.Limit))
	}
	known := map[*rules.Expr]Fingerprint{nil: {}}
	for _, step := range declared.Steps {
		add(d, []int{step.Data, len(step.Update)})
		for _, e := range append([]*rules.Expr{step.Require, step.Cost}, step.Update...) {
			d.expression(e, known)
		}
	}
}

// expression hashes by content, however operands are shared.
func (d *digest) expression(e *rules.Expr, known map[*rules.Expr]Fingerprint) {
	if d.former {
		e = e.WithoutSafeguards()
	}
	if e.IsModelFloor() { // stored checkpoints of these models were made without it
		e = e.Operands[0]
	}
	sum, seen := known[e]
	if !seen {
		own := newDigest("expression")
		own.former = d.former
		add(own, []float64{float64(e.Op), e.Number, float64(e.Index)})
		for _, operand := range e.Operands {
			own.expression(operand, known)
		}
		sum = own.sum()
		known[e] = sum
	}
	d.buffer = append(d.buffer, sum[:]...)
}

// OfDocument covers a problem's JSON. Fields that are null or empty do not count, so that optional
// ones can be added later, and neither does the order in a list of strings.
func OfDocument(problem any) (Fingerprint, error) {
	var document any
	text, err := json.Marshal(problem)
	if err == nil {
		err = json.Unmarshal(text, &document)
	}
	d := newDigest("document")
	d.value(pruned(document))
	return d.sum(), err
}

func pruned(value any) any {
	switch v := value.(type) {
	case map[string]any:
		for key, field := range v {
			if v[key] = pruned(field); v[key] == nil {
				delete(v, key)
			}
		}
		if len(v) == 0 {
			return nil
		}
	case []any:
		var names []string
		for i, entry := range v {
			if name, is := entry.(string); is {
				names = append(names, name)
			}
			v[i] = pruned(entry)
		}
		if len(v) == 0 {
			return nil
		} else if len(names) == len(v) {
			slices.Sort(names)
			return names
		}
	case string, bool:
		if v == "" || v == false {
			return nil
		}
	}
	return value
}

func (d *digest) value(value any) {
	begin := func(kind byte, length int) {
		d.buffer = append(d.buffer, kind)
		d.number(float64(length))
	}
	switch v := value.(type) {
	case map[string]any:
		begin('{', len(v))
		for _, key := range slices.Sorted(maps.Keys(v)) {
			d.value(key)
			d.value(v[key])
		}
	case []any:
		begin('[', len(v))
		for _, entry := range v {
			d.value(entry)
		}
	case []string:
		begin('[', len(v))
		for _, entry := range v {
			d.value(entry)
		}
	case string:
		begin('"', len(v))
		d.buffer = append(d.buffer, v...)
	case float64:
		begin('#', 1)
		d.number(v)
	case bool:
		begin('t', 0)
	default:
		begin('n', 0)
	}
}
