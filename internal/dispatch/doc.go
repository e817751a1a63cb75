// Package dispatch has the rules of holds and observers: what is pending, in which order,
// and who gets it. It makes no system call. Signals come from a [Source].
//
// One instance of a held signal is in one of these states:
//
//	sent     The source has it: in the kernel's backlog, on its way through a handler,
//	         or in a record of the handler's.
//	queued   It is in the [Store]'s queue.
//	claimed  Contexts have been told of it, and have yet to say whether it ended them.
//	lent     The Store has put a copy back in the backlog, and remembers the original.
//	kept     It is queued though no longer held, because the source would not have it.
//	gone
//
// These are all the moves, and each is made under the [Dispatcher]'s lock:
//
//	sent    → queued   read
//	sent    → gone     read: it is a standard signal that is queued already
//	queued  → gone     take: a waiter has it, or a channel's receiver
//	queued  → gone     read: SIGCONT has followed a stop signal, or the reverse
//	queued  → claimed  give: every context that wants it is told
//	claimed → gone     Await: it has ended one of them
//	claimed → queued   Await: something else had ended them all
//	queued  → gone     Release: it is raised, and has its usual effect
//	queued  → lent     PutBack: for exec, or on release of what every thread blocks
//	lent    → gone     the exec has worked, or the release is over
//	lent    → queued   TakeBack: the exec has failed, a sender got in between, or there was no room
//	queued  → kept     Release: it could be neither raised nor put back
//	kept    → queued   Hold
//	kept    → gone     TakeKept
//
// Whenever the lock is free:
//
//   - If anyone is parked or has a channel, exactly one goroutine sleeps on the source, or is
//     about to: a lone waiter itself, and otherwise the reader. It has been woken if the
//     backlog may have something for them.
//   - Unless it has been woken, no waiter or context is parked while its set has a queued
//     signal. If a channel's set has one, the offerer is about to offer it.
//
// The reader and the offerer start when they are first needed, and end with the last hold.
// No method of a caller's context is called under the lock.
//
// A signal that is observed and not held never enters the queue. The source lets it have
// its usual effect, and reports it as a note, of which each [Observer] keeps the first.
package dispatch
