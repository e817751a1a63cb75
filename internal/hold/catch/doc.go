// Package catch keeps signals from the Go runtime with a handler of its own.
//
// The handler (handler.h) copies each signal's siginfo into a ring. For a
// realtime signal it also blocks that signal on the thread it ran on, so that
// the rest stay in the kernel's queue: in order, and under the kernel's limit.
// Those bits are not the program's. The package keeps a ledger of them, hides
// them from the program's own mask calls, and lifts them when the hold ends.
package catch
