//go:build openbsd || darwin

#include "textflag.h"
#include "go_asm.h"

// On ppc64 the linker must restore the TOC pointer after the call.
#ifdef GOARCH_ppc64
#define GOTO(fn) CALL fn(SB); RET
#else
#define GOTO(fn) JMP fn(SB)
#endif

// STUB makes the Go variable pc point at code that enters the C function fn.
#define STUB(fn, stub, pc) \
	TEXT stub<>(SB), NOSPLIT, $0-0; GOTO(fn); \
	DATA pc(SB)/const_pointerSize, $stub<>(SB); \
	GLOBL pc(SB), RODATA, $const_pointerSize

STUB(libc_pthread_sigmask, pthread_sigmask, ·libc_pthread_sigmask_pc)
STUB(libc_sigpending, sigpending, ·libc_sigpending_pc)
STUB(libc_sigsuspend, sigsuspend, ·libc_sigsuspend_pc)
STUB(libc_sigaction, sigaction, ·libc_sigaction_pc)

#ifdef GOOS_openbsd
STUB(libc_thrsigdivert, thrsigdivert, ·libc_thrsigdivert_pc)
STUB(libc_getthrid, getthrid, ·libc_getthrid_pc)
STUB(libc_thrkill, thrkill, ·libc_thrkill_pc)
STUB(libc_getthrname, getthrname, ·libc_getthrname_pc)
STUB(libc_setthrname, setthrname, ·libc_setthrname_pc)
STUB(libc_sysctl, sysctl, ·libc_sysctl_pc)
#else
STUB(libc_sigprocmask, sigprocmask, ·libc_sigprocmask_pc)
STUB(libc_sigwait, sigwait, ·libc_sigwait_pc)
STUB(libc_pthread_self, pthread_self, ·libc_pthread_self_pc)
STUB(libc_pthread_kill, pthread_kill, ·libc_pthread_kill_pc)
STUB(libc_pthread_threadid_np, pthread_threadid_np, ·libc_pthread_threadid_np_pc)
#endif
