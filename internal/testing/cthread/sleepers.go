//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

/*
#include <pthread.h>
#include <signal.h>
#include <time.h>

static int interruptions;

static void *idle(void *blocked) {
	sigset_t mask;
	sigemptyset(&mask);
	if (blocked) sigaddset(&mask, (int)(long)blocked);
	pthread_sigmask(SIG_SETMASK, &mask, NULL);
	for (struct timespec pause = {0, blocked ? 100000 : 999999999};;)
		if (nanosleep(&pause, NULL)) __atomic_add_fetch(&interruptions, 1, __ATOMIC_SEQ_CST);
	return NULL;
}

static int startIdle(long blocked) {
	pthread_t thread;
	return pthread_create(&thread, NULL, idle, (void *)blocked);
}

static int interrupted(void) { return __atomic_load_n(&interruptions, __ATOMIC_SEQ_CST); }
*/
import "C"

import "syscall"

// StartIdler makes a thread that blocks nothing, and sleeps.
func StartIdler() bool { return C.startIdle(0) == 0 }

// StartNapper makes a thread that blocks only sig, and wakes often.
func StartNapper(sig syscall.Signal) bool { return C.startIdle(C.long(sig)) == 0 }

// Interruptions returns how often the nanosleep of an idler or a napper has failed.
func Interruptions() int { return int(C.interrupted()) }
