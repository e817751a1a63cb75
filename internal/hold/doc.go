// Package hold joins the rules of package dispatch to this system's source of signals, for
// the whole process. It also has the two things that need the holds to stand still: a fork
// with an exact mask, and exec.
//
// The source alone writes the handler's modes, and what the handler may block. It is used
// only under the dispatcher's lock, but for Sleep.
//
// These are all the library's locks. Whoever holds one takes only those below it:
//
//	child.forker        one job at a time for the forking thread
//	kernel.ActionMu     one changer of actions: Hold, Release, Observe, Stop, Start, Exec,
//	                    RaiseDefault. A take only tries it, and so may hold the locks below.
//	hold.exactMask      one fork or exec with a chosen mask
//	dispatch.Dispatcher the queue, the takers and the source
//	syscall.ForkLock    for reading, which keeps forks out
//	handler.interrupts  the requests to other threads
//	thread.threads      the table of pinned threads
//	thread.thread       one pinned thread, while Kill signals it
//	masks.directed      the signals that wait for one thread
//	kernel.taking       OpenBSD: a send to a thread, against its sigwait
//	kernel.descriptors  linux/ppc64: the table of function descriptors
//	sigmask.threadMasks Windows: the masks
package hold
