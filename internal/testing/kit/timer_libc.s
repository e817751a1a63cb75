//go:build openbsd || darwin

#include "textflag.h"
#include "go_asm.h"

TEXT setitimer<>(SB), NOSPLIT, $0-0
#ifdef GOARCH_ppc64
	CALL	libc_setitimer(SB)
	RET
#else
	JMP	libc_setitimer(SB)
#endif

DATA	·setitimerPC(SB)/const_pointerSize, $setitimer<>(SB)
GLOBL	·setitimerPC(SB), RODATA, $const_pointerSize
