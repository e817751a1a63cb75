// Package sigmask is POSIX signal masking for Go, without cgo.
//
// To keep signals pending until you are ready, and to learn who sent them, hold
// them:
//
//	held, err := sigmask.Hold(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
//	if err != nil {
//		return err
//	}
//	defer held.Release()        // delivers what is still pending
//	work()                      // neither signal cuts this short
//	info, err := held.Wait(ctx) // SIGTERM (origin=kill pid=812 uid=0)
//
// Which call to use:
//
//   - [NotifyContext] ends a context on a signal.
//   - [Hold] keeps signals from the whole process. Take them with [Held.Wait],
//     [Held.TryWait] or, in a select, [Held.C].
//   - [Do] blocks signals on one thread, around a system call. [Pin] has the whole
//     of pthread_sigmask, sigwait and pthread_kill.
//   - [Start] and [Exec] run a program with chosen signals blocked or ignored.
//   - [RaiseDefault] ends the process by a signal, [Queue] sends a signal with a
//     value, and [Inspect] shows any process's signal state.
//   - [SigSet] and [Signal] can be flags, and fields of a config file.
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
// the runtime call sigaction, which displaces the hold's handler until the next Hold
// of that signal. They take effect at once:
//
//   - Ignore, and Notify for a signal that Ignore has been called for;
//   - the first Notify for SIGTSTP, SIGTTIN, SIGTTOU or SIGCONT, and in a c-archive
//     or c-shared library the first for any signal;
//   - Reset of a SIGHUP or SIGINT that has been ignored, and Stop of one that
//     Ignore was called for before Notify.
//
// For a held SIGHUP or SIGINT, [os/signal.Ignored] is false. If it was true before,
// do not call Notify for that signal at the same time as Release.
//
// A write to a broken standard output during a hold of SIGPIPE returns EPIPE. But
// package os still tells a Notify channel at once, and after a Reset of SIGPIPE it
// ends the process as it does without a hold.
//
// # Holds and job control
//
// SIGCONT discards a stop signal that is pending in a hold, and the reverse, as with
// a real mask. But if the opposite signal follows within microseconds, the kernel may
// discard the first before the hold sees it, and that one then discards nothing.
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
// unblock a realtime signal, SIGTTIN or SIGTTOU. For other signals it sends none.
//
// C code may save the hold's handler, and call it or put it back later, in a forked
// child too. For a signal that the process does not hold, that handler does what the
// action that it replaced would have done.
//
// # Goroutines, descriptors and tests
//
// A program that only imports the package gets no goroutine, descriptor or
// handler from it. From the first Hold on, the package keeps 7 descriptors open on
// Linux, and 4 on the BSDs and macOS. Do not close descriptors that you did not open.
// No goroutine stays after the last Release, except the one of [Start].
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
// two BSDs [Hold] needs amd64 or arm64. macOS lacks Queue and [Inspect]. On
// Windows a hold keeps console events, and a thread's mask has no effect.
// docs/platforms.md has the differences, and says what has been run where.
package sigmask
