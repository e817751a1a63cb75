package bitset

// Word is an element of a kernel's sigset_t. Every kernel keeps signal n in
// bit (n-1) mod W of word (n-1) / W, so the word size and the machine's byte
// order settle the layout.
type Word interface{ ~uint32 | ~uint64 | ~uint }

func wide[W Word]() bool { return uint64(^W(0))>>32 != 0 }

// Split writes s over the first words of dst, as far as dst reaches.
func Split[W Word](s Set, dst []W) {
	if wide[W]() {
		copy(dst, []W{W(s.lo), W(s.hi)})
	} else {
		copy(dst, []W{W(s.lo), W(s.lo >> 32), W(s.hi), W(s.hi >> 32)})
	}
}

// Join is the inverse of Split. It ignores words beyond signal [Cap].
func Join[W Word](src []W) Set {
	var w [4]W
	copy(w[:], src)
	if wide[W]() {
		return Set{uint64(w[0]), uint64(w[1])}
	}
	return Set{uint64(w[0]) | uint64(w[1])<<32, uint64(w[2]) | uint64(w[3])<<32}
}
