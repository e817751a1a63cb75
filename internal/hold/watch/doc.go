// Package watch finds the held signals that the handler's ring does not have. A
// signal that has been sent is in one of three places:
//
//   - the kernel's queue, where Dequeue takes it;
//   - a thread that has dequeued it and has yet to run the handler, for which
//     WaitForHandlers waits;
//   - the ring.
//
// It moves only down that list, so a caller that looks in that order misses none.
// Sleep waits for news from any of them.
//
// The package sends no signal. A Watcher's calls must not overlap, but for Sleep and
// Wake. Its descriptors stay open for the life of the process.
package watch
