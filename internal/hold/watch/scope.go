package watch

// A Scope says which threads WaitForHandlers looks at, where it has to look.
type Scope int

const (
	// Every is all of them.
	Every Scope = iota

	// Likely is the same, unless all have been looked at a short while ago. Then it is
	// the main thread alone, which Linux prefers, unless that blocks one of the signals
	// or has ended.
	Likely
)
