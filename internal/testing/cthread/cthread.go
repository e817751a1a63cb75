//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

// Package cthread is the C side of a program that uses cgo, for tests: threads, signal
// handlers and forks. The library does not import it.
package cthread

/*
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

// The thread has no signal stack and no Go state. For each byte that it reads
// it raises that signal, unless it is 0, and answers whether it blocks watched.
static int requests[2], answers[2], watched;

static void *serve(void *unused) {
	unsigned char b;
	sigset_t mask;
	for (;;) {
		if (read(requests[0], &b, 1) != 1) continue;
		if (b != 0) pthread_kill(pthread_self(), b);
		pthread_sigmask(SIG_BLOCK, NULL, &mask);
		b = sigismember(&mask, watched);
		while (write(answers[1], &b, 1) != 1) {}
	}
	return NULL;
}

static int start(int sig) {
	pthread_t thread;
	watched = sig;
	return pipe(requests) || pipe(answers) || pthread_create(&thread, NULL, serve, NULL);
}

static int ask(unsigned char b) {
	while (write(requests[1], &b, 1) != 1) {}
	while (read(answers[0], &b, 1) != 1) {}
	return b;
}
*/
import "C"

import "syscall"

// Start makes the thread, which will answer for the signal watched.
func Start(watched syscall.Signal) bool { return C.start(C.int(watched)) == 0 }

// Raise has the thread send sig to itself.
func Raise(sig syscall.Signal) { C.ask(C.uchar(sig)) }

// Blocks reports whether the thread blocks the watched signal.
func Blocks() bool { return C.ask(0) != 0 }
