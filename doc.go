// Package sigmask is POSIX signal masking for Go, without cgo.
//
// To put signals off for the whole process, hold them:
//
//	held, err := sigmask.Hold(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
//	if err != nil {
//		return err
//	}
//	defer held.Release() // delivers what has come meanwhile
//	return write()       // neither signal cuts this short
//
// Which call to use:
//
//   - [Hold] keeps signals from the whole process until [Held.Release].
//   - [Do] blocks signals on one thread, around a system call. [Pin] has the whole
//     of pthread_sigmask, sigwait and pthread_kill.
//   - [Observe] tells who sent a signal, and leaves it to [os/signal].
//   - [Held.Wait], [Held.TryWait], [Held.C] and [NotifyContext] take signals, with
//     their senders and values. Nobody else then gets them.
//   - [Start] and [Exec] run a program with a chosen mask.
//   - [RaiseDefault] ends the process by a signal, [Queue] sends a signal with a
//     value, and [Inspect] shows any process's signal state.
//   - [SigSet] and [Signal] can be flags, and fields of a config file.
//
// A library may use Do, a short hold and Observe. Only main should take signals.
//
// # Masks and the runtime
//
// A thread's mask does not protect a Go process: the kernel gives the signal to
// another thread, and the runtime unblocks SIGTERM on each thread it makes. That
// is why there are holds.
//
// [Do] and [Pin] lock the goroutine to its thread and change the kernel's own
// mask. A signal that the mask lets through goes to the runtime's handler, and
// on to [os/signal], as always. To block all that you can, use [Safe].
//
// # Holds and os/signal
//
// A hold replaces each signal's handler with one that records it, and
// [Held.Release] puts the old one back and hands it what is still pending. So a
// program can hold from its first line, call [os/signal.Notify] when it is
// ready, and release.
//
// Calls to [os/signal] during a hold take effect when it ends. The exceptions make
// the runtime call sigaction, which displaces the handler until the next Hold or
// Observe of that signal. They take effect at once:
//
//   - Ignore, and Notify for a signal that Ignore has been called for;
//   - the first Notify for SIGTSTP, SIGTTIN, SIGTTOU or SIGCONT, and in a c-archive
//     or c-shared library the first for any signal;
//   - Reset of a SIGHUP or SIGINT that has been ignored, and Stop of one that
//     Ignore was called for before Notify.
//
// Ignore may also discard the signal if it is pending, as SIG_IGN does under a real mask.
// For a held SIGHUP or SIGINT, [os/signal.Ignored] is false. If it was true before,
// do not call Notify for that signal at the same time as Release.
//
// A write to a broken standard output during a hold of SIGPIPE returns EPIPE. But
// package os still tells a Notify channel at once, and after a Reset of SIGPIPE it
// ends the process as it does without a hold.
//
// # Order
//
// Standard signals come in rotation, with each other and with the realtime ones as a whole.
// Of two sends of one that the kernel is delivering at the same moment, either may count as
// the first, and rarely both come. The lowest realtime signal comes first, except that one which
// has been passed over 1,024 times in a row goes next. In a flood of a higher signal, a lower
// one that the kernel is just delivering may be overtaken.
//
// # Realtime signals
//
// They queue up to the kernel's limit, and a hold loses none of those. Beyond it [Queue] and
// sigqueue fail with EAGAIN; on Linux a plain kill succeeds, and may merge with another. The
// values of one signal come in order, except for those that the kernel gives to a thread that
// has not had that signal during the hold. Such a value comes when its thread gets to run,
// which can be a thousand places out. For strict order, start the process with the
// signal blocked: by [Exec], by [Start], or by GNU env --block-signal=RTMIN+1. That does not
// work for Realtime(0) on Linux, which the runtime unblocks.
//
// In such a process, Release and Start give what they have taken back to the kernel's queue.
// A sender that never pauses may get a value in between. If they do not all fit, the package
// keeps them, in order, for the next Hold or Exec, and for [Thread.Wait] and [Thread.Pending].
// Until then C code, os/signal and [Inspect] do not see them.
//
// Drop privileges before realtime signals can pile up. On Linux, Go and the C library use a
// realtime signal to change the ids of all threads. While the kernel's queue is full,
// [syscall.Setuid] and its kin hang or, with cgo, return nil and leave threads with
// their old ids.
//
// # Holds and job control
//
// SIGCONT discards a stop signal that is pending in a hold, and the reverse, as with
// a real mask. But if the opposite signal follows within microseconds, the kernel may
// discard the first before the hold sees it, and that one then discards nothing. And the hold
// orders the two as they reach its handler. So if a thread stalls on its way there with the
// first, as can happen just after the process has been continued, that discards the second.
//
// A background job that holds SIGTTIN gets EIO when it reads its terminal, and one
// that holds SIGTTOU may write to it. Release does not stop the job for those.
// OpenBSD and macOS differ: see docs/platforms.md. A thread's first tcsetpgrp from
// the background can fail with EINTR during a hold, so use [Do] with SIGTTOU for that.
//
// # C code
//
// A held signal is caught, so it can end a C library's nanosleep or poll with EINTR,
// as one that os/signal handles does. So can the SIGPROF with which a hold has a thread
// unblock a realtime signal, SIGTTIN or SIGTTOU. On FreeBSD every thread gets one when the
// terminal sends either of the last two. For other signals a hold sends none.
//
// C code may save the hold's handler, and call it or put it back later, in a forked
// child too. For a signal that the process does not hold, that handler does what the
// action that it replaced would have done. Restore it with sigaction: signal(3)
// drops SA_ONSTACK, which can crash any Go program. See docs/internals.md, "Beside C code".
//
// # Goroutines, descriptors and tests
//
// A program that only imports the package gets no goroutine, descriptor or
// handler from it. From the first Hold on, the package keeps 7 descriptors open on
// Linux, and 4 on the BSDs and macOS. Do not close descriptors that you did not open.
// After the last Release only two goroutines can stay: that of [Start], and that of os/signal,
// which a hold of SIGPIPE, or of an ignored SIGHUP or SIGINT, starts.
//
// The package works inside a [testing/synctest] bubble. A goroutine that waits for a
// signal, in [Held.Wait], on [Held.C] or for [NotifyContext], is like one that waits
// for I/O: it is not durably blocked, so the bubble's clock stands still.
//
// # Errors and platforms
//
// Errors name the operation and the signal, and match their errno with
// [errors.Is]. What a platform cannot do matches [errors.ErrUnsupported].
//
// Everything works on Linux and FreeBSD, and all but [Queue] on OpenBSD; on the
// two BSDs Hold and Observe need amd64 or arm64. macOS lacks Queue and [Inspect], and
// gVisor lacks Inspect. On Windows a hold keeps console events, and a thread's mask has
// no effect. docs/platforms.md has the differences, and says what has been run where.
package sigmask
