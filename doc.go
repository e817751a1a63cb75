// Package sigmask is POSIX signal masking for Go, without cgo.
//
// To keep a signal from cutting work short, run the work as a section:
//
//	stop := sigmask.Of(syscall.SIGINT, syscall.SIGTERM)
//	err := sigmask.Protect(stop, save) // a signal waits until save has returned
//
// # Which call to use
//
//   - [Protect] puts signals off while a function runs, from any number of goroutines.
//   - [Hold] keeps signals pending for the whole process until [Held.Release].
//     [Held.Wait], [Held.TryWait], [Held.C] and [NotifyContext] take them, with
//     their senders and values. Nobody else then gets them.
//   - [Observe] tells who sent a signal, and leaves it to [os/signal].
//   - [Do] blocks signals on one thread, around a system call. [Pin] has the whole
//     of pthread_sigmask, sigwait and pthread_kill. A thread's mask does not protect
//     the process: the kernel gives the signal to another thread.
//   - [Start], [StartHere] and [Exec] run a program with a chosen mask.
//   - [RaiseDefault] ends the process by a signal, [Queue] sends a signal with a
//     value, and [Inspect] shows any process's signal state.
//   - [SigSet] and [Signal] can be flags, and fields of a config file. [Safe] is
//     all that a Go program can block.
//
// A library may use Do, Protect and Observe. Holds and takers are for main.
//
// # With os/signal
//
// A signal that has waited for a section or a hold then goes where it would have gone: to
// the channels of [os/signal.Notify], or to its default action. So a program can hold from its
// first line, call Notify when it is ready, and release.
//
// The first section, hold or observer of a signal puts a handler in front of the Go runtime's.
// It stays there, and at other times only forwards. Any other action is put back. Calls of
// os/signal meanwhile take effect when the section or hold ends, with [a few exceptions].
//
// # Traps
//
//   - Nothing keeps main from returning. If it handles a signal, it must wait for
//     its goroutines, or end by RaiseDefault.
//   - [os/signal.Ignore] and the first Notify of a job-control signal displace the
//     handler. Call them before a section, a hold or an observer.
//   - The terminal sends Ctrl-C to a child too, whatever its parent protects. Block
//     it there with Start, or give the child a process group of its own.
//   - A held signal is caught, not ignored, so a child that starts during a hold
//     loses the protection of nohup. A section leaves an ignored signal alone.
//   - Drop privileges before realtime signals can pile up. While Linux's queue is
//     full, [syscall.Setuid] and its kin hang or, with cgo, leave threads with their old ids.
//
// The page of [limits] has the rare cases, by symptom.
//
// # Goroutines, descriptors and tests
//
// A program that only imports the package gets no goroutine, descriptor or handler from it.
// From the first section or hold on, it keeps 7 descriptors open on Linux, and 4 on the BSDs
// and macOS: do not close those. Afterwards only two goroutines can stay: that of Start, and
// that of os/signal, which catching SIGPIPE starts, or holding an ignored SIGHUP or SIGINT.
//
// The package works inside a [testing/synctest] bubble. A goroutine that waits for a signal,
// or to begin a section, is like one that waits for I/O: the bubble's clock stands still.
//
// # Errors and platforms
//
// Errors name the operation and the signal, and match their errno with [errors.Is]. What a
// platform cannot do matches [errors.ErrUnsupported].
//
// Everything works on Linux and FreeBSD, and all but Queue on OpenBSD; on the two BSDs
// sections, holds and observers need amd64 or arm64. macOS lacks Queue and Inspect, and gVisor
// lacks Inspect. On Windows sections and holds keep console events, and a thread's mask has
// no effect. The page of [platforms] says what has been run where.
//
// [a few exceptions]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md#displaced-handlers
// [limits]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md
// [platforms]: https://github.com/go-sigmask/sigmask/blob/main/docs/platforms.md
package sigmask
