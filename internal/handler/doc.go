// Package handler is the signal handler of a hold, and the memory that it shares
// with Go code. The handler is assembly, in handler.h.
//
// What it does with a signal depends on the signal's [Mode]: it records it in a
// ring, blocks it on the thread as well, or forwards it to the action that it
// replaced.
//
// Invariants:
//
//   - A signal that reaches the handler is recorded, merged with an unread record,
//     or forwarded. Once [SetMode] has set [Forward] and [Read] has returned, there
//     are no more records of it.
//   - Each action that the handler has replaced has entry points of its own, for
//     good. So whoever saved one can call it, or put it back, at any time.
//   - Only the thread itself writes its [ThreadMask], in the handler or with
//     signals blocked. [ThreadMask.Drop] is the one request that others make.
//   - The handler takes no lock, and waits only if the ring is full.
//
// Calls about the ring, modes and actions must not overlap: package hold makes them
// under its lock. Those about interrupts and masks are safe at any time.
package handler
