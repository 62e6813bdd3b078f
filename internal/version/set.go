package version

import "math/bits"

// A Set holds indexes into a [List], one bit each. The zero Set is empty.
// Only Add changes a Set, so the others' operands may be shared.
type Set []uint64

const wordBits = 64

// Add puts an index in the set.
func (s *Set) Add(index int) {
	for len(*s) <= index/wordBits {
		*s = append(*s, 0)
	}
	(*s)[index/wordBits] |= 1 << (index % wordBits)
}

// Has reports whether the set holds an index.
func (s Set) Has(index int) bool {
	return s.word(index/wordBits)&(1<<(index%wordBits)) != 0
}

// First returns the lowest index, or -1 if the set is empty.
func (s Set) First() int {
	for i, word := range s {
		if word != 0 {
			return i*wordBits + bits.TrailingZeros64(word)
		}
	}
	return -1
}

// IsEmpty reports whether the set holds nothing.
func (s Set) IsEmpty() bool { return s.First() < 0 }

// Overlaps reports whether both sets hold some index.
func (s Set) Overlaps(other Set) bool {
	for i, word := range s {
		if word&other.word(i) != 0 {
			return true
		}
	}
	return false
}

// Intersect returns what both sets hold.
func (s Set) Intersect(other Set) Set {
	return s.combine(other, func(a, b uint64) uint64 { return a & b })
}

// Union returns what either set holds.
func (s Set) Union(other Set) Set {
	return s.combine(other, func(a, b uint64) uint64 { return a | b })
}

// Without returns what s holds and other does not.
func (s Set) Without(other Set) Set {
	return s.combine(other, func(a, b uint64) uint64 { return a &^ b })
}

func (s Set) combine(other Set, op func(a, b uint64) uint64) Set {
	result := make(Set, max(len(s), len(other)))
	for i := range result {
		result[i] = op(s.word(i), other.word(i))
	}
	return result
}

func (s Set) word(i int) uint64 {
	if i < len(s) {
		return s[i]
	}
	return 0
}
