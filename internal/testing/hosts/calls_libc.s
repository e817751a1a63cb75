//go:build (openbsd || darwin) && (amd64 || arm64)

#include "textflag.h"

// STUB makes the Go variable pc point at code that enters the C function fn.
#define STUB(fn, stub, pc) \
	TEXT stub<>(SB), NOSPLIT, $0-0; JMP fn(SB); \
	DATA pc(SB)/8, $stub<>(SB); \
	GLOBL pc(SB), RODATA, $8

STUB(libc_fork, fork, ·sysFork)
STUB(libc_getpid, getpid, ·sysGetpid)
STUB(libc_kill, kill, ·sysKill)
STUB(libc_exit, exit, ·sysExit)
STUB(libc_sigaction, sigaction, ·sysSigaction)
STUB(libc_pthread_sigmask, sigmask, ·sysSigmask)

#ifdef GOOS_openbsd
STUB(libc_errno, errno, ·sysErrno)
STUB(libc_thrkill, thrkill, ·sysThrkill)
#endif
