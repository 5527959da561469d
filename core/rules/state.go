package rules

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
)

// State packs the resources into bit fields. Above each is a spare bit, so that one subtraction
// compares them all. The zero value is where paths start.
type State [words]uint64

const words = 3

// resourceSet has bit r set for resource r.
type resourceSet = uint32

type field struct {
	word, shift uint8
	mask        uint64
}

func (f field) get(s *State) uint64 { return s[f.word] >> (f.shift & 63) & f.mask }

func (f field) add(s *State, value uint64) { s[f.word] += value << (f.shift & 63) }

// Set is compiled rules. It is immutable.
type Set struct {
	Resources []Resource
	// Moves[Free] changes nothing.
	Moves []Move
	// WholeCosts tells that every move's cost is whole, and LargestCost how large one can be.
	WholeCosts  bool
	LargestCost float64

	fields []field
	// headroom is what each field holds beyond its limit.
	spare, headroom State
	// Fields of which more is better are flipped; those that never matter are not in relevant;
	// and those of which either more or less can be better are in equal.
	flipped, relevant, equal State
}

// Free is the move of an edge that has no step.
const Free int32 = 0

// layOut places the widest fields first, each in the emptiest of as few words as could hold them all.
func (s *Set) layOut() error {
	if len(s.Resources) > MaxResources {
		return fmt.Errorf("%d resources are declared, and at most %d fit", len(s.Resources), MaxResources)
	}
	s.fields = make([]field, len(s.Resources))
	var used [words]int
	total := 0
	for _, resource := range s.Resources {
		if resource.Limit < 0 {
			return fmt.Errorf("the limit of %s must not be negative", resource.Name)
		}
		total += bits.Len32(uint32(resource.Limit)) + 1
	}
	for width := 32; width >= 0; width-- {
		for r, resource := range s.Resources {
			if bits.Len32(uint32(resource.Limit)) != width {
				continue
			}
			word := slices.Index(used[:], slices.Min(used[:min((total+63)/64, words)]))
			if used[word]+width >= 64 {
				word = slices.Index(used[:], slices.Min(used[:]))
			}
			f := field{uint8(word), uint8(used[word]), 1<<width - 1}
			s.fields[r], used[word] = f, used[word]+width+1
			f.add(&s.spare, f.mask+1)
			f.add(&s.headroom, f.mask-uint64(resource.Limit))
		}
	}
	if slices.Max(used[:]) > 64 {
		return fmt.Errorf("the resources' limits need %d bits, which do not fit into %d words of 64: use coarser units", total, words)
	}
	return nil
}

// exceeds tells whether a sum of two legal states passes some limit.
func (s *Set) exceeds(a, b, c uint64) bool {
	return (a+s.headroom[0]|a)&s.spare[0]|(b+s.headroom[1]|b)&s.spare[1]|(c+s.headroom[2]|c)&s.spare[2] != 0
}

// Value returns one resource of a state.
func (s *Set) Value(state *State, resource int) int32 { return int32(s.fields[resource].get(state)) }

// Key is a state in the form for comparing: less is better in every field.
type Key struct{ low, middle, high uint64 }

// Key returns a state's key.
func (s *Set) Key(state State) Key {
	return Key{(state[0] ^ s.flipped[0]) & s.relevant[0], (state[1] ^ s.flipped[1]) & s.relevant[1], (state[2] ^ s.flipped[2]) & s.relevant[2]}
}

// Compare orders keys so that none comes after one that it dominates.
func (k Key) Compare(other Key) int {
	if k.high != other.high {
		return cmp.Compare(k.high, other.high)
	}
	if k.middle != other.middle {
		return cmp.Compare(k.middle, other.middle)
	}
	return cmp.Compare(k.low, other.low)
}

// Class returns the part of a key that must be equal for one to dominate another.
func (s *Set) Class(k Key) Key {
	return Key{k.low & s.equal[0], k.middle & s.equal[1], k.high & s.equal[2]}
}

// HasClasses tells whether keys can differ in their class.
func (s *Set) HasClasses() bool { return s.equal != State{} }

// Dominates tells whether the first state can take every way on that the second can, at no more cost.
func (s *Set) Dominates(a, b Key) bool {
	return s.worse(0, a.low, b.low)|s.worse(1, a.middle, b.middle) == 0 && s.worse(2, a.high, b.high) == 0
}

// worse is not 0 if some field of one word of a key is more than in another, or differs where it may not.
func (s *Set) worse(word int, a, b uint64) uint64 {
	return s.spare[word]&^((b|s.spare[word])-a) | (a^b)&s.equal[word]
}

// trend says with which resources something may rise, and with which it may fall.
type trend struct{ rising, falling resourceSet }

func (t trend) or(other trend) trend {
	return trend{t.rising | other.rising, t.falling | other.falling}
}

func (t trend) reversed() trend { return trend{t.falling, t.rising} }

// signed is the trend of a product with something that can be positive, negative, or both.
func (t trend) signed(positive, negative bool) (product trend) {
	if positive {
		product = t
	}
	if negative {
		product = product.or(t.reversed())
	}
	return product
}

// order derives dominance. Harm is the trend of costs and of breaking rules in one step; it is
// carried back through the updates until nothing changes.
func (s *Set) order(harm trend, updates []trend) {
	for before := (trend{}); harm != before; {
		before = harm
		for r, update := range updates {
			harm = harm.or(update.signed(harm.rising>>r&1 != 0, harm.falling>>r&1 != 0))
		}
	}
	for r, f := range s.fields {
		rising, falling := harm.rising>>r&1 != 0, harm.falling>>r&1 != 0
		if rising || falling {
			f.add(&s.relevant, f.mask)
		}
		if rising && falling {
			f.add(&s.equal, f.mask)
		} else if falling {
			f.add(&s.flipped, f.mask)
		}
	}
}
