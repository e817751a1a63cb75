//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

/*
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static pid_t forkWorker(void) {
	int ready[2];
	char b = 0;
	if (pipe(ready)) return -1;
	pid_t pid = fork();
	if (pid == 0) {
		if (write(ready[1], &b, 1) != 1) _exit(1);
		for (int i = 0; i < 100; i++) sleep(1);
		_exit(0);
	}
	close(ready[1]);
	while (read(ready[0], &b, 1) < 0) {}
	close(ready[0]);
	return pid;
}

static pid_t forkAndReuseDescriptors(int file, int sig) {
	pid_t pid = fork();
	if (pid == 0) {
		for (int fd = 3; fd < 64; fd++) dup2(file, fd);
		_exit(kill(getpid(), sig));
	}
	return pid;
}
*/
import "C"

import (
	"syscall"
	"unsafe"
)

// System calls system, and returns the wait status.
func System(command string) syscall.WaitStatus {
	text := C.CString(command)
	defer C.free(unsafe.Pointer(text))
	return syscall.WaitStatus(C.system(text))
}

// ForkWorker forks a child that sleeps, and returns once that is running.
func ForkWorker() (pid int, err error) {
	result, errno := C.forkWorker()
	return int(result), failure(C.int(result), errno)
}

// ForkAndReuseDescriptors forks a child that makes its descriptors from 3 up refer to
// file, sends itself sig, and exits.
func ForkAndReuseDescriptors(file uintptr, sig syscall.Signal) (pid int, err error) {
	result, errno := C.forkAndReuseDescriptors(C.int(file), C.int(sig))
	return int(result), failure(C.int(result), errno)
}
