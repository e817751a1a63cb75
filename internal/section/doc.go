// Package section decides whose turn it is: that of sections, or of a signal that waits for
// them. It makes no system call. A [Keeper] keeps the signals from having their effect.
//
// A signal waits once it has arrived and only sections keep it, or while someone is in
// [Turns.Raise] for it. Each signal is in one of these states:
//
//	free    It does not wait. Sections that have it begin at once.
//	closed  It waits, and so do new sections that have it, unless they are nested.
//	ajar    It waits, but new sections begin, since a running one may depend on them.
//
// These are all the moves, and each is made under the lock:
//
//	free   → closed  A call finds that it waits. Its patience is one second.
//	closed → ajar    Its patience has run out. The sections that are running then are the old.
//	ajar   → closed  The old have ended. Its patience doubles.
//	either → free    The last section that has it has ended, and it has been handed on. Or it
//	                 has been raised, or a hold or a taker has it.
//
// A nested section never waits, so sections of other signals could keep one waiting for ever
// with those inside them. Once that has happened in a wait, the signal is buried: until it is
// free, every new section counts as having it.
//
// Whenever the lock is free, the keeper guards the signals of the running sections and no
// others, and each section that waits has a signal that is closed.
package section
