// Package hold has the process's one dispatcher, its source of signals and its sections, and
// takes the locks that each call needs around them.
//
// These are all the library's locks. Whoever holds one takes only those below it:
//
//	child.forker        one job at a time for the forking thread
//	hold.forkMu         one fork or exec with a chosen mask
//	section.Turns       the sections, and RaiseDefault
//	kernel.ActionMu     one changer of actions. A take only tries it, and so may hold the
//	                    locks below.
//	dispatch.Dispatcher the queue, the takers and the source
//	syscall.ForkLock    for reading, which keeps forks out
//	handler.interrupts  the requests to other threads
//	thread.threads      the table of pinned threads
//	thread.thread       one pinned thread, while Kill signals it
//	masks.directed      the signals that wait for one thread
//	kernel.taking       OpenBSD: a send to a thread, against its sigwait
//	kernel.descriptors  linux/ppc64: the table of function descriptors
//	sigmask.threadMasks Windows: the masks
//
// Only the first two are held while a child is forked, so one that is stuck before its exec
// holds up little else.
package hold
