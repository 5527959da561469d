package crew

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// The five tables in which an agreement is written. docs/agreements.md defines them.

// Pause is a kind of wait between two tasks. A wait is of the first kind that it fits.
type Pause struct {
	Name string `json:"name"`
	Min  int32  `json:"min"`
	Max  *int32 `json:"max"`
	// At is nil for all stations. OwnDepot takes its place.
	At       []string `json:"at"`
	OwnDepot bool     `json:"own_depot"`
	Work     bool     `json:"work"`
	Paid     bool     `json:"paid"`
}

// Limit bounds a measure of each shift. With Per, the bounds are multiplied by that measure.
type Limit struct {
	Name string   `json:"name"`
	Of   Measure  `json:"of"`
	Min  *float64 `json:"min"`
	Max  *float64 `json:"max"`
	Per  Measure  `json:"per"`
	When When     `json:"when"`
}

// Clock limits the driving or the work between resets. It is reset once the rests since the last time
// include some of at least the lengths in one of the lists, in that order.
type Clock struct {
	Name  string    `json:"name"`
	Of    Measure   `json:"of"`
	Max   int32     `json:"max"`
	Reset [][]int32 `json:"reset"`
}

// Pay adds Rate paid minutes for each unit of a measure beyond Over.
type Pay struct {
	Name    string  `json:"name"`
	Of      Measure `json:"of"`
	Rate    float64 `json:"rate"`
	Over    float64 `json:"over"`
	Between *Window `json:"between"`
	When    When    `json:"when"`
}

// Share bounds the fraction of shifts that match: of all, or of those Per "depot" or "group".
type Share struct {
	Name string   `json:"name"`
	When When     `json:"when"`
	Min  *float64 `json:"min"`
	Max  *float64 `json:"max"`
	Per  string   `json:"per"`
}

// When holds for a shift whose measures all lie in their ranges, ends included. A nil end is open.
type When map[Measure][2]*float64

// condition is an entry of a When, in whole numbers.
type condition struct {
	of        Measure
	low, high float64
}

func (w When) conditions() (all []condition) {
	for _, of := range slices.Sorted(maps.Keys(w)) {
		all = append(all, condition{of, math.Ceil(valueOr(w[of][0], math.Inf(-1))), math.Floor(valueOr(w[of][1], math.Inf(1)))})
	}
	return all
}

func valueOr[T any](value *T, otherwise T) T { return *cmp.Or(value, &otherwise) }

// Window is from one minute of the day to another, and repeats daily. Equal ends make a whole day.
type Window [2]int32

// Measure is a whole number that a shift has: a constant below, or one about a kind of rest, as in
// "count.split". A rest is a break or a pause, and its kind is "break", the pause's name, or "any".
type Measure string

// The measures without a kind.
const (
	Spread  Measure = "spread"
	Work    Measure = "work"
	Driving Measure = "driving"
	Start   Measure = "start"
	End     Measure = "end"
	Pieces  Measure = "pieces"
)

// The measures of a kind of rest: how many, how long in all, the time up to the first, and that since the last.
const (
	countOf   Measure = "count"
	minutesOf Measure = "minutes"
	beforeOf  Measure = "before"
	afterOf   Measure = "after"
)

const plainBreak, anyRest = "break", "any"

func (m Measure) split() (what Measure, kind string) {
	before, kind, _ := strings.Cut(string(m), ".")
	return Measure(before), kind
}

func (m Measure) of(kind string) Measure { return m + "." + Measure(kind) }

// needsRest tells that a shift has the measure only if it has a rest of the kind.
func (m Measure) needsRest() bool {
	what, _ := m.split()
	return what == beforeOf || what == afterOf
}

func (m Measure) isCount() bool {
	what, _ := m.split()
	return what == countOf || what == Pieces
}

func (p *Pause) is(kind string) bool { return kind == anyRest || kind == p.Name }

// slack forgives the rounding of a fraction, or of a bound times a measure.
const slack = 1e-9

// titleOf names the k-th entry of a table.
func titleOf(name, table string, k int, of Measure) string {
	return cmp.Or(name, fmt.Sprintf("%s %d (%s)", table, k+1, of))
}
