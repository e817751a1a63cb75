//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

/*
#include <errno.h>
#include <pthread.h>
#include <signal.h>

static int raiseAndWatchErrno(int sig, int n) {
	for (errno = 0; n > 0 && errno == 0; n--) pthread_kill(pthread_self(), sig);
	return errno;
}
*/
import "C"

import "syscall"

// RaiseAndWatchErrno sends sig to the calling thread n times, and returns the first value
// other than 0 that it finds in errno.
func RaiseAndWatchErrno(sig syscall.Signal, n int) syscall.Errno {
	return syscall.Errno(C.raiseAndWatchErrno(C.int(sig), C.int(n)))
}
