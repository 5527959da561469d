package main

import (
	"math"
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
	kind := "uint8"
	switch any(T(0)).(type) {
	case float64:
		kind = "float64"
	case int64:
		kind = "int64"
	case int32:
		kind = "int32"
	}
	out[name] = output{kind, len(values), unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(T(0))))}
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
