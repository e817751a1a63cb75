//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package cthread

/*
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
