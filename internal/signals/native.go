package signals

// Word is an element of a kernel's sigset_t. Every kernel keeps signal n in
// bit (n-1) mod W of word (n-1) / W, so the word size and the machine's byte
// order settle the layout.
type Word interface{ ~uint32 | ~uint64 | ~uint }

func width[W Word]() uint { return 32 << (uint64(^W(0)) >> 63) }

// Split writes s over dst, of which words beyond signal [Cap] become 0.
func Split[W Word](s Set, dst []W) {
	for i := range dst {
		at := uint(i) * width[W]()
		dst[i] = W(s.lo>>at | s.hi>>(at-64)) // a shift of 64 or more gives 0
	}
}

// Join is the inverse of Split. It ignores words beyond signal [Cap].
func Join[W Word](src []W) (s Set) {
	for i, word := range src {
		at := uint(i) * width[W]()
		s = Set{s.lo | uint64(word)<<at, s.hi | uint64(word)<<(at-64)}
	}
	return s
}
