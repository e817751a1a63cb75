// Package hold keeps signals pending for the whole process: it knows which are held,
// which are pending, and who takes them.
//
// Signals come from a source, which each system has in its source_*.go:
//
//	begin    start catching
//	end      stop, and hand on what is pending
//	next     the signal that a taker would get now
//	gather   bring in each signal whose kill has returned
//	poll, sleep, wake, needsReader   for waiting until there is news
//
// Invariants:
//
//   - One lock guards everything, and a signal leaves the queue only under it: to
//     one taker, to the action that the hold replaced, or because a real mask would
//     have discarded it.
//   - When the lock is free, no waiter is parked while its set has a signal in the
//     queue, and a channel whose set has one is about to be offered it.
//   - While anyone needs news, one sleeps on the source for it: a lone waiter itself, and
//     otherwise the reader.
//   - The two goroutines start when they are first needed, outside any
//     testing/synctest bubble, and the last Release waits for them to end.
//   - Locks are taken in this order: [kernel.ActionMu], the exact-mask lock, the
//     state's, [syscall.ForkLock].
package hold
