//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

/*
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <string.h>

static void saveAndRestoreWithSignal(int sig) { signal(sig, signal(sig, SIG_IGN)); }

static int raiseMany(int sig, int n) {
	int failed = 0;
	while (n-- > 0 && !failed) failed = pthread_kill(pthread_self(), sig);
	return failed;
}

static int replace(int sig, void (*handler)(int, siginfo_t *, void *), struct sigaction *old) {
	struct sigaction act;
	memset(&act, 0, sizeof act);
	act.sa_sigaction = handler;
	act.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART;
	return sigaction(sig, &act, old);
}

enum { passNull, passWild, passNullContext, passJunk };

static struct sigaction behind;
static int passes, junkChanged;

static void careless(int sig, siginfo_t *info, void *context) {
	unsigned char junk[2048];
	memset(junk, 0x5a, sizeof junk);
	switch (passes) {
	case passNull: behind.sa_sigaction(sig, NULL, NULL); break;
	case passWild: behind.sa_sigaction(sig, (siginfo_t *)0x33, (void *)~(uintptr_t)0xfff); break;
	case passNullContext: behind.sa_sigaction(sig, info, NULL); break;
	case passJunk: behind.sa_sigaction(sig, (siginfo_t *)junk, junk); break;
	}
	for (unsigned i = 0; i < sizeof junk; i++) junkChanged |= junk[i] != 0x5a;
}

static int installCareless(int sig, int what) {
	passes = what;
	return replace(sig, careless, &behind);
}

static int junkWasChanged(void) { return junkChanged; }

// Eighty different functions, each of which calls the action that it replaced.
static struct sigaction behindLink[100];
static int linkCalls;

#define LINK(n) static void link##n(int sig, siginfo_t *info, void *context) { \
	linkCalls++; behindLink[n].sa_sigaction(sig, info, context); }
#define NAME(n) link##n,
#define TEN(f, t) f(t##0) f(t##1) f(t##2) f(t##3) f(t##4) f(t##5) f(t##6) f(t##7) f(t##8) f(t##9)
#define EIGHTY(f) TEN(f, 1) TEN(f, 2) TEN(f, 3) TEN(f, 4) TEN(f, 5) TEN(f, 6) TEN(f, 7) TEN(f, 8)
EIGHTY(LINK)
static void (*const links[])(int, siginfo_t *, void *) = {EIGHTY(NAME)};

static int installLink(int sig, int n) { return replace(sig, links[n], &behindLink[10 + n]); }
static int removeLink(int sig, int n) { return sigaction(sig, &behindLink[10 + n], NULL); }
static int callsOfLinks(void) { return linkCalls; }
*/
import "C"

import "syscall"

// SaveAndRestoreWithSignal runs signal(sig, signal(sig, SIG_IGN)), which puts the handler
// back without its flags or its mask.
func SaveAndRestoreWithSignal(sig syscall.Signal) { C.saveAndRestoreWithSignal(C.int(sig)) }

// RaiseInC sends sig to the calling thread n times, while that is on a stack of C's.
func RaiseInC(sig syscall.Signal, n int) syscall.Errno {
	return syscall.Errno(C.raiseMany(C.int(sig), C.int(n)))
}

// Careless is what a handler passes on to the one that it replaced, in place of the
// kernel's siginfo and context.
type Careless int

const (
	PassNull        Careless = C.passNull
	PassWild        Careless = C.passWild // pointers to nothing
	PassNullContext Careless = C.passNullContext
	PassJunk        Careless = C.passJunk // pointers to an array in its frame
)

// Install makes such a handler the action of sig.
func (c Careless) Install(sig syscall.Signal) error {
	result, errno := C.installCareless(C.int(sig), C.int(c))
	return failure(result, errno)
}

// JunkChanged reports whether anything has written to the array of [PassJunk].
func JunkChanged() bool { return C.junkWasChanged() != 0 }

// A Link is one of [Links] different handlers, each of which chains to the action that it replaced.
type Link int

const Links Link = 80

// Install makes l the action of sig.
func (l Link) Install(sig syscall.Signal) error {
	result, errno := C.installLink(C.int(sig), C.int(l))
	return failure(result, errno)
}

// Uninstall puts back the action that l replaced.
func (l Link) Uninstall(sig syscall.Signal) error {
	result, errno := C.removeLink(C.int(sig), C.int(l))
	return failure(result, errno)
}

// LinkCalls returns how often any [Link] has run.
func LinkCalls() int { return int(C.callsOfLinks()) }
