//go:build cgo

package cthread

/*
#cgo LDFLAGS: -lrt
#include <signal.h>
#include <stdint.h>
#include <string.h>
#include <time.h>

// It has bits in every byte, which an address in this program may not.
#define POINTER ((void *)(UINTPTR_MAX / 7 * 3))

static siginfo_t seen;
static int deliveries;

static void keep(int sig, siginfo_t *info, void *context) {
	seen = *info;
	__atomic_add_fetch(&deliveries, 1, __ATOMIC_SEQ_CST);
}

static int installKeeper(int sig) {
	struct sigaction act;
	memset(&act, 0, sizeof act);
	act.sa_flags = SA_SIGINFO | SA_ONSTACK;
	act.sa_sigaction = keep;
	return sigaction(sig, &act, NULL);
}

static int fire(int sig) {
	struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = sig, .sigev_value.sival_ptr = POINTER};
	struct itimerspec soon = {.it_value.tv_nsec = 1};
	timer_t timer;
	return timer_create(CLOCK_MONOTONIC, &event, &timer) < 0 ? -1 : timer_settime(timer, 0, &soon, NULL);
}

static int kept(void) { return __atomic_load_n(&deliveries, __ATOMIC_SEQ_CST); }
static int keptTheTimers(void) { return seen.si_code == SI_TIMER && seen.si_value.sival_ptr == POINTER; }
static int keptSender(void) { return seen.si_code == SI_USER ? seen.si_pid : -1; }
*/
import "C"

import "syscall"

// InstallKeeper gives sig a handler that keeps a copy of its siginfo_t.
func InstallKeeper(sig syscall.Signal) error {
	result, errno := C.installKeeper(C.int(sig))
	return failure(result, errno)
}

// FireTimer has a POSIX timer send sig at once, with a sival_ptr.
func FireTimer(sig syscall.Signal) error {
	result, errno := C.fire(C.int(sig))
	return failure(result, errno)
}

// Kept tells how often that handler has run, and of its last signal: whether it had the code
// and the pointer of such a timer, and the pid if kill sent it.
func Kept() (calls int, fromTimer bool, killer int) {
	return int(C.kept()), C.keptTheTimers() != 0, int(C.keptSender())
}
