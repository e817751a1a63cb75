// Sigmask tells what a signal would do to a process, and why. It is for the process
// that will not die. It sends nothing.
//
// Usage:
//
//	sigmask [-s SIGNAL] PID...
//
// SIGNAL is a name or a number, such as HUP, SIGRTMIN+3 or 9. The default is SIGTERM.
// The id of a thread stands for its process, except on OpenBSD. The command works on
// Linux, FreeBSD and OpenBSD. Install it from a clone with
//
//	go install ./cmd/sigmask
//
// For each process it prints the signals that are pending, ignored and caught, those
// that each thread blocks, and a verdict:
//
//	$ sigmask -s HUP 4242
//	process 4242 "sleep"
//	pending      none
//	ignored      SIGHUP
//	caught       none
//	thread 4242  blocked none; pending none
//	SIGHUP would do nothing: it is ignored.
//
// # Verdicts
//
// The signal "would end", "would stop" or "would resume" the process if nothing is in
// its way. SIGCONT resumes a stopped process even if it is blocked or ignored.
//
// It "would do nothing" if it is ignored, by the program or by default, or to a kernel
// thread. Pid 1 gets only the signals that it has a handler for, but Linux lets in a SIGKILL
// or SIGSTOP from outside its PID namespace, and the BSDs let root stop it. A signal
// "may end" it if its main thread blocks the signal and another does not, as on Linux 6.1.
//
// Nor does it do anything to a process that is ending, and the verdict names what keeps that:
// a core dump, which SIGKILL cuts short; a tracer that has stopped it at its exit; for pid 1,
// the others of its namespace; for a zombie, the tracer or parent that has not waited.
//
// It "would stay pending", or "is pending already", while every thread blocks it or the
// process is stopped or frozen. The verdict names the cgroup to thaw. In v1 even SIGKILL
// waits; v2 lets in what would end the process without a handler or a core dump.
//
// It "is caught" by a handler, or "would go to" a signalfd, a thread in sigwait or a
// tracer. Then that program decides. Go's runtime catches nearly every signal, so if the
// handlers look like Go's, the verdict adds what the runtime does with one nobody asked for.
//
// The verdict also says if this user may not send the signal.
//
// # Limits
//
// A verdict is for one moment. A thread that leaves sigwait now and then, or that
// unblocks signals only while it is in ppoll or sigsuspend, gives different ones. A
// process counts as traced or frozen if one thread is, though another may get the signal.
//
// A thread in sigwait can look as if it neither blocked nor caught the signals that it
// waits for. On Linux the command reads that set from the process's memory, which
// takes the right to attach a debugger, though it attaches none. Without that right,
// and on the BSDs, it says that the signal "may go to" the thread. On Linux only root
// sees the waits and signalfds of another user's process.
//
// The command does not look at cgroups that are not mounted, at security modules that
// refuse a signal, or at whether a process group is orphaned. Only on Linux does it tell of
// an exit, a core dump or an uninterruptible sleep, and FreeBSD hides a zombie's tracer.
// Under gVisor it fails, as procfs has no masks there.
//
// # Exit status
//
// The status is 0 if every process was shown, whatever its verdict. It is 1 if a PID
// is bad, or its process is gone or hidden, as by hidepid; the others are still shown.
// It is 2 for a bad signal or option, and on an unsupported system.
package main
