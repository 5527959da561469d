package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"unsafe"
)

type element interface {
	float64 | int64 | int32 | uint8
}

// inputs holds the memory of the caller's arrays. Python guarantees their types and alignment.
type inputs map[string][]byte

func input[T element](in inputs, name string) []T {
	raw := in[name]
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(raw))), len(raw)/int(unsafe.Sizeof(T(0))))
}

// alignedCopy returns bytes that may be read as any element.
func alignedCopy(raw []byte) []byte {
	words := make([]uint64, (len(raw)+7)/8)
	aligned := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), len(raw))
	copy(aligned, raw)
	return aligned
}

// output is an array of a reply, with numpy's name for its type.
type output struct {
	Type   string `json:"type"`
	Length int    `json:"length"`
	bytes  []byte
}

type outputs map[string]output

func put[T element](out outputs, name string, values []T) {
	out[name] = output{fmt.Sprintf("%T", T(0)), len(values), unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))}
}

// putEach writes one value of each item.
func putEach[I any, T element](out outputs, name string, items []I, of func(*I) T) {
	values := make([]T, len(items))
	for i := range items {
		values[i] = of(&items[i])
	}
	put(out, name, values)
}

// putLists writes the lists of all items end to end, and the places where they start.
func putLists[I any](out outputs, name, startName string, items []I, of func(*I) []int64) {
	starts, lists := make([]int64, len(items)+1), make([][]int64, len(items))
	for i := range items {
		lists[i] = of(&items[i])
		starts[i+1] = starts[i] + int64(len(lists[i]))
	}
	put(out, name, slices.Concat(lists...))
	put(out, startName, starts)
}

func flag(set bool) uint8 {
	if set {
		return 1
	}
	return 0
}

// number writes infinities as literals that overflow to them, and NaN as null.
type number float64

func (n number) MarshalJSON() ([]byte, error) { //nolint:unparam // json.Marshaler's signature
	switch value := float64(n); {
	case math.IsNaN(value):
		return []byte("null"), nil
	case math.IsInf(value, 1):
		return []byte("1e999"), nil
	case math.IsInf(value, -1):
		return []byte("-1e999"), nil
	default:
		return strconv.AppendFloat(nil, value, 'e', -1, 64), nil
	}
}
