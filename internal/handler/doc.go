// Package handler is the signal handler of holds and observers, and the memory that it
// shares with Go code. The handler is assembly: handler.h opens with its logic.
//
// What it does with a signal depends on the signal's [Mode]. It records it in a ring,
// from which [Read] takes it, and may block it on the thread as well. Or it forwards it
// to the action that [Install] replaced, and may leave a note in the ring first.
//
// Invariants:
//
//   - A signal that reaches the handler is recorded, merged with an unread record, sent
//     again or forwarded. Once [SetMode] has ended a mode and [Read] has returned, there
//     are no more records in that mode.
//   - Once [SetMode] has ended the forwarding and [AwaitForwarded] has returned, no thread is
//     passing the signal to the Go runtime or to its default action. That takes a handler that
//     is in front already, so [Remove] leaves it in front of the runtime's.
//   - Each action that the handler has replaced has entry points of its own, up to 64
//     actions for one signal. So whoever saved one can call it, or put it back, at any
//     time, with any siginfo and context.
//   - In a forked child the handler only forwards.
//   - Only the thread itself writes its [ThreadMask], in the handler or with
//     signals blocked. [ThreadMask.Drop] is the one request that others make.
//   - The handler takes no lock, and waits only if the ring is full.
//
// Calls about the ring, modes and actions must not overlap: package source makes them
// under the dispatcher's lock. Those about interrupts and masks are safe at any time. The package's
// one lock guards the interrupts, and no other is taken under it, except by the function
// that is given to [WithoutInterrupts].
package handler
