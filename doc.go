// Package sigmask is POSIX signal masking for Go, without cgo.
//
// A thread's mask does not protect a Go process: the kernel gives the signal to
// another thread, and the runtime unblocks SIGTERM on each thread it makes. So
// the package has two scopes.
//
//   - To keep signals from the whole process until you are ready, and to learn
//     who sent them, use [Hold].
//   - To keep signals from a system call on one thread, use [Do], or [Pin] for
//     the whole of pthread_sigmask, sigwait and pthread_kill.
//
// Both take a [SigSet]. [Start] gives a child process a chosen signal state,
// [RaiseDefault] ends the process by a signal, [Queue] sends a signal with a
// value, and [Inspect] shows any process's signal state.
//
// # Masks and the runtime
//
// [Do] and [Pin] lock the goroutine to its thread and change the kernel's own
// mask. A signal that the mask lets through goes to the runtime's handler, and
// on to [os/signal], as always.
//
// Block [Safe] rather than [Full]. Without SIGURG the collector waits for ever
// for a tight loop, and without SIGSEGV a nil dereference is fatal.
//
// # Holds and os/signal
//
// A hold replaces each signal's handler with one that records it, and
// [Held.Release] puts the old one back and hands it what is still pending. So a
// program can hold from its first line, call [os/signal.Notify] when it is
// ready, and release.
//
// Calls to [os/signal] during a hold take effect when it ends. Those for which
// the runtime installs an action of its own take effect at once, until the next
// Hold of that signal:
//
//   - Ignore, and Notify for a signal that Ignore has been called for;
//   - the first Notify for SIGTSTP, SIGTTIN, SIGTTOU or SIGCONT;
//   - Reset of a SIGHUP or SIGINT that has been ignored, and Stop of one that
//     Ignore was called for before Notify.
//
// A held signal is caught, not ignored, so a child gets its default action. For
// a held SIGHUP or SIGINT, [os/signal.Ignored] is false; if it was true, do not
// call Notify for that signal at the same time as Release. A write to a broken
// standard output during a hold of SIGPIPE returns EPIPE, but package os still
// tells a Notify channel at once, and after a Reset of SIGPIPE it ends the
// process as it does without a hold.
//
// Release every hold before [syscall.Exec], and let no call of a [Held] overlap it.
// What a hold keeps is in memory, and the SIGPROF with which it gets a thread's
// attention would kill the new program.
//
// The kernel's terminal code looks at the thread's real mask, so tcsetpgrp from
// the background needs [Do] with SIGTTOU, not a hold.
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
//
// A program that only imports the package gets no goroutine, descriptor or
// handler from it.
package sigmask
