// Package kernel holds the solver's hottest loops, each as plain Go and as AVX2 and AVX-512
// assembly. All versions add and compare in the same order, so they agree bit for bit and a
// run gives the same result on every processor.
//
// The assembly checks no index: callers pass only arrays that they built themselves.
package kernel

//go:generate go run -C gen . -out ../kernel_amd64.s

// Set is one implementation of every kernel.
type Set struct {
	Name string

	// Sweep sets distance[v] = price[tariff[v]] + min(distance[head[e]]) over the edges
	// first[v] <= e < first[v+1], for v from `from` up to but excluding `to`, in that order.
	// No value may be NaN or minus infinity.
	Sweep func(distance, price []float64, tariff []int32, first, head []uint32, from, to int)

	// HalfStep takes the primal or the dual half of an anchored PDHG iteration; see Block.
	// Block b has width[b] entries per lane, stored entry by entry in index and weight, with
	// Lanes values for each. An empty weight means that all are 1.
	HalfStep func(blocks []Block, width, index []int32, weight, in, out []float32, keep, publish float32)

	// Envelope sets into[k] to the least cell k of any run, or to infinity without any. Its length is a
	// multiple of BlockCells. No sum may be NaN.
	Envelope func(into []float32, runs []Run)
}

// Run is some cells, each raised by Add. BlockCells infinite ones must follow, which stand for all beyond.
type Run struct {
	First  *float32
	Length uint32
	Add    float32
}

// BlockCells is the number of cells that Envelope works on together.
const BlockCells = 32

// Lanes is the number of variables that HalfStep updates together.
const Lanes = 16

// Block is the state of Lanes primal or dual variables. With sum = weight . in[index]:
//
//	t         = Value + Step*sum
//	reflected = 2*clamp(max(t+Below, 0) + min(t+Above, 0), Min, Max) - Value
//	Value     = keep*reflected + (1-keep)*Anchor
//	out       = publish*reflected + (1-publish)*Anchor
type Block struct {
	Value, Anchor, Step, Below, Above, Min, Max [Lanes]float32
}

// Supported lists the sets that this processor can run: plain Go first, the fastest last.
var Supported = append([]Set{{Name: "plain", Sweep: sweepPlain, HalfStep: halfStepPlain, Envelope: envelopePlain}}, vectorSets()...)

// Best is the set that the solver uses.
var Best = fastestSound(Supported)
