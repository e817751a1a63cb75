// Package watch finds the held signals that the handler has yet to record in its ring.
//
// A signal that has been sent is in one of three places:
//
//   - the kernel's queue, where Dequeue takes it;
//   - a thread that has dequeued it and has yet to run the handler, for which
//     WaitForHandlers waits;
//   - the ring.
//
// It moves only down that list, so a caller that looks in that order misses none.
// Sleep waits until a signal has come to the first or the last.
//
// The package sends no signal. A Watcher's calls must not overlap, except that Wake and
// one Sleep may run beside the others. Its descriptors stay open for the life of the
// process.
package watch
