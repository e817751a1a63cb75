#include "textflag.h"
#include "go_asm.h"

TEXT ptrace<>(SB), NOSPLIT, $0-0
#ifdef GOARCH_ppc64
	CALL	libc_ptrace(SB)
	RET
#else
	JMP	libc_ptrace(SB)
#endif

DATA	·ptracePC(SB)/const_pointerSize, $ptrace<>(SB)
GLOBL	·ptracePC(SB), RODATA, $const_pointerSize
