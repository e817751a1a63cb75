//go:build linux && (386 || amd64)

#include "textflag.h"
#include "go_asm.h"

// Debuggers and unwinders know a signal frame by exactly these instructions.
TEXT sigreturn<>(SB), NOSPLIT|NOFRAME, $0
#ifdef GOARCH_amd64
	MOVQ	$15, AX
	SYSCALL
#else
	MOVL	$173, AX
	INT	$0x80
#endif
	INT	$3

DATA	·sigreturnPC(SB)/const_pointerSize, $sigreturn<>(SB)
GLOBL	·sigreturnPC(SB), RODATA, $const_pointerSize
