// Package dispatch has the rules of holds and observers: what is pending, in which order,
// and who gets it. It makes no system call. Signals come from a [Source].
//
// A signal is caught while a hold has it, or a section guards it. One instance of it is in
// one of these states:
//
//	sent     The source has it: in the kernel's backlog, on its way through a handler,
//	         or in a record of the handler's.
//	queued   It is in the store's queue.
//	told     Contexts have been told of it, and have yet to say whether it ended them.
//	copied   The store has put a copy back in the backlog, and remembers the original.
//	kept     It is in the queue because it could not be handed on.
//	gone
//
// These are all the moves, and each is made under the [Dispatcher]'s lock:
//
//	sent   → queued  read
//	sent   → gone    read: it is a standard signal that is queued already
//	sent   → gone    prepare: it merges with the instance that is about to be taken
//	sent   → gone    release: it is not read in time, and has its usual effect by itself
//	queued → gone    take: a waiter has it, or a channel's receiver
//	queued → gone    read: SIGCONT has followed a stop signal, or the reverse
//	queued → gone    read: the terminal sent it, and another instance has come
//	queued → told    give: every context that wants it is told
//	told   → gone    Await: it has ended one of them
//	told   → queued  Await: something else had ended them all
//	queued → gone    handOn: it is raised; or the terminal sent it, and it is dropped
//	queued → gone    Exec has worked, and the new program is to ignore it
//	queued → copied  putBack: for Exec, or for handOn of what every thread blocks
//	copied → gone    Exec has worked, or handOn is over, or a thread's sigwait has the copy
//	copied → queued  takeBack: Exec has failed, a sender got in between, or there was no room
//	queued → kept    handOn: it could be neither raised nor put back
//	kept   → queued  Begin, or Exec holds it to pass it on
//	kept   → gone    TakeKept, or a later handOn
//
// Two calls change who may take from the backlog:
//
//   - From BeginFork to EndFork the forking thread takes the realtime signals that it has
//     unblocked. A read waits for its records instead, unless it is stuck.
//   - Exec has the lock throughout. It releases what the new program is not to get, confines
//     the rest to the backlog, puts back what is queued, has late takers resend, and makes the
//     call. After a failure it undoes those steps, last first.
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
// A signal that is observed and not caught never enters the queue. The source lets it have
// its usual effect, and reports it as a note, of which each [Observer] keeps the first.
package dispatch
