//go:build linux || freebsd || openbsd

package main

import (
	"syscall"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// ifGo returns what to add about a signal that is caught, if the Go runtime would catch
// it without the program's asking.
func (p process) ifGo(sig syscall.Signal) string {
	if !p.looksLikeGo() || signals.JobControl().Has(sig) {
		return ""
	}
	const little = ". That says little: it looks like a Go program, whose runtime catches nearly every signal. Unless the program has asked for it, "
	if endsGo(sig) {
		return little + "the runtime ends the process"
	}
	return little + "the runtime drops it"
}

// looksLikeGo goes by handlers that few other programs have all of. The executable would
// tell for sure, but it may be another user's, or on the hung mount that keeps the process.
func (p process) looksLikeGo() bool {
	telltale := sigmask.Of(syscall.SIGSEGV, syscall.SIGBUS, syscall.SIGFPE, syscall.SIGPROF, syscall.SIGURG, syscall.SIGVTALRM)
	return len(p.Threads) > 1 && p.Caught.Intersect(telltale) == telltale
}

// endsGo reports whether sig, sent by kill, ends a Go program that has not asked for it.
func endsGo(sig syscall.Signal) bool {
	switch sig {
	case syscall.SIGHUP, syscall.SIGINT, syscall.SIGTERM, sigSTKFLT:
		return true
	case syscall.SIGXCPU, syscall.SIGXFSZ:
		return false
	case syscall.SIGSYS:
		return !freebsd
	}
	return dumpsCore.Has(sig)
}
