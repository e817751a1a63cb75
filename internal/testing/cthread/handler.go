//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

/*
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { countOnly, chain, exitWithSender };

static struct sigaction replaced[129];
static int behaviour[129], calls[129], sender;
static sigset_t maskInHandler;

static void plainHandler(int sig) { __atomic_add_fetch(&calls[sig], 1, __ATOMIC_SEQ_CST); }

static void infoHandler(int sig, siginfo_t *info, void *context) {
	pthread_sigmask(SIG_BLOCK, NULL, &maskInHandler);
	sender = info->si_pid;
	if (behaviour[sig] == exitWithSender) _exit(info->si_pid == getppid() ? 42 : 43);
	plainHandler(sig);
	if (behaviour[sig] == chain) replaced[sig].sa_sigaction(sig, info, context);
}

static int install(int sig, int what, int flags, int alsoBlock) {
	struct sigaction act;
	memset(&act, 0, sizeof act);
	act.sa_flags = flags | SA_ONSTACK;
	if (flags & SA_SIGINFO) act.sa_sigaction = infoHandler;
	else act.sa_handler = plainHandler;
	if (alsoBlock) sigaddset(&act.sa_mask, alsoBlock);
	behaviour[sig] = what;
	return sigaction(sig, &act, &replaced[sig]);
}

static int uninstall(int sig) { return sigaction(sig, &replaced[sig], NULL); }
static int callsOf(int sig) { return __atomic_load_n(&calls[sig], __ATOMIC_SEQ_CST); }
static int sawBlocked(int sig) { return sigismember(&maskInHandler, sig); }
static int sawSender(void) { return sender; }

static struct sigaction saved[129];

static int save(int sig) { return sigaction(sig, NULL, &saved[sig]); }
static int restore(int sig) { return sigaction(sig, &saved[sig], NULL); }
*/
import "C"

import "syscall"

// A Handler is a signal handler in C, which counts its calls.
type Handler struct {
	Plain        bool // it takes only the signal: no SA_SIGINFO
	Once         bool // SA_RESETHAND
	Restarts     bool // SA_RESTART
	NoDefer      bool // SA_NODEFER
	Chains       bool // it goes on to call the action that it replaced
	Exits        bool // with 42 if the process's parent sent the signal, else 43
	AlsoBlocking syscall.Signal
}

// Install makes h the action of sig.
func (h Handler) Install(sig syscall.Signal) error {
	var what, flags C.int
	if !h.Plain {
		flags |= C.SA_SIGINFO
	}
	if h.Once {
		reset := uint32(C.SA_RESETHAND)
		flags |= C.int(reset)
	}
	if h.Restarts {
		flags |= C.SA_RESTART
	}
	if h.NoDefer {
		flags |= C.SA_NODEFER
	}
	if h.Chains {
		what = C.chain
	} else if h.Exits {
		what = C.exitWithSender
	}
	result, errno := C.install(C.int(sig), what, flags, C.int(h.AlsoBlocking))
	return failure(result, errno)
}

// Uninstall puts back the action that [Handler.Install] replaced.
func Uninstall(sig syscall.Signal) error {
	result, errno := C.uninstall(C.int(sig))
	return failure(result, errno)
}

// Calls returns how often a [Handler] has run for sig.
func Calls(sig syscall.Signal) int { return int(C.callsOf(C.int(sig))) }

// HandlerBlocked tells of the mask with which a [Handler] last ran.
func HandlerBlocked(sig syscall.Signal) bool { return C.sawBlocked(C.int(sig)) != 0 }

// HandlerSender returns the si_pid that a [Handler] last got.
func HandlerSender() int { return int(C.sawSender()) }

// Save reads the action of sig, and restore puts that back.
func Save(sig syscall.Signal) (restore func() error, err error) {
	result, errno := C.save(C.int(sig))
	return func() error {
		result, errno := C.restore(C.int(sig))
		return failure(result, errno)
	}, failure(result, errno)
}

func failure(result C.int, errno error) error {
	if result < 0 {
		return errno
	}
	return nil
}
