//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package recipes

/*
#include <signal.h>
#include <string.h>

// The C code of docs/recipes.md.

static int addOnStack(int sig) {
	struct sigaction act;
	if (sigaction(sig, NULL, &act) != 0) return -1;
	act.sa_flags |= SA_ONSTACK;
	return sigaction(sig, &act, NULL);
}

// A library whose handler calls the one that it has replaced.

static struct sigaction replaced;
static int calls;

static void onChild(int sig, siginfo_t *info, void *context) {
	__atomic_add_fetch(&calls, 1, __ATOMIC_SEQ_CST);
	replaced.sa_sigaction(sig, info, context);
}

static int install(void) {
	struct sigaction act;
	memset(&act, 0, sizeof act);
	act.sa_sigaction = onChild;
	act.sa_flags = SA_SIGINFO | SA_RESTART;
	return sigaction(SIGCHLD, &act, &replaced);
}

static int countCalls(void) { return __atomic_load_n(&calls, __ATOMIC_SEQ_CST); }
*/
import "C"

func startLibrary() bool { return C.install() == 0 }
func addOnStack() bool   { return C.addOnStack(C.SIGCHLD) == 0 }
func libraryCalls() int  { return int(C.countCalls()) }
