// Demo shows sections, a thread's mask, a process-wide hold, an upgrade in place and
// an observer, with real signals. It checks every step, and exits with status 1 at the
// first that is not so.
//
// It builds examples/daemon with the go command, unless -daemon names a binary.
package main
