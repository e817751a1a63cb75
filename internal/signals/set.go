package signals

import (
	"iter"
	"math/bits"
	"syscall"
)

// Cap is the highest signal number that a Set can hold.
const Cap = 128

// Set holds signal n in bit n-1. Two fields, unlike an array, travel in
// registers.
type Set struct{ lo, hi uint64 }

// One returns the set of sig alone, which is empty if sig is out of range.
func One(sig syscall.Signal) Set {
	// A shift of 64 or more gives 0, and that covers the wrap below 0.
	n := uint(sig) - 1
	return Set{1 << n, 1 << (n - 64)}
}

// Of returns the set of sigs.
func Of(sigs ...syscall.Signal) (s Set) {
	for _, sig := range sigs {
		s = s.Union(One(sig))
	}
	return s
}

// Range returns the signals from first to last, both included.
func Range(first, last syscall.Signal) Set {
	return upTo(uint(last)).Minus(upTo(uint(first) - 1))
}

func upTo(n uint) Set {
	return Set{1<<n - 1, 1<<(max(n, 64)-64) - 1}
}

func (s Set) Union(o Set) Set                { return Set{s.lo | o.lo, s.hi | o.hi} }
func (s Set) Intersect(o Set) Set            { return Set{s.lo & o.lo, s.hi & o.hi} }
func (s Set) Minus(o Set) Set                { return Set{s.lo &^ o.lo, s.hi &^ o.hi} }
func (s Set) With(sig syscall.Signal) Set    { return s.Union(One(sig)) }
func (s Set) Without(sig syscall.Signal) Set { return s.Minus(One(sig)) }
func (s Set) Has(sig syscall.Signal) bool    { return s.Meets(One(sig)) }
func (s Set) Meets(o Set) bool               { return !s.Intersect(o).Empty() }
func (s Set) Empty() bool                    { return s.lo|s.hi == 0 }
func (s Set) Len() int                       { return bits.OnesCount64(s.lo) + bits.OnesCount64(s.hi) }

// Only returns the member of a set of one, and otherwise 0.
func (s Set) Only() syscall.Signal {
	switch {
	case s.hi == 0 && s.lo&(s.lo-1) == 0:
		return syscall.Signal(bits.Len64(s.lo))
	case s.lo == 0 && s.hi&(s.hi-1) == 0:
		return syscall.Signal(bits.Len64(s.hi) + 64)
	}
	return 0
}

// All yields the members in ascending order.
func (s Set) All() iter.Seq[syscall.Signal] {
	return func(yield func(syscall.Signal) bool) {
		for rest := s; !rest.Empty(); {
			var n int
			if rest.lo != 0 {
				n, rest.lo = bits.TrailingZeros64(rest.lo)+1, rest.lo&(rest.lo-1)
			} else {
				n, rest.hi = bits.TrailingZeros64(rest.hi)+65, rest.hi&(rest.hi-1)
			}
			if !yield(syscall.Signal(n)) {
				return
			}
		}
	}
}
