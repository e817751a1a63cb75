//go:build linux || freebsd || openbsd || darwin

#include "textflag.h"
#include "go_asm.h"

TEXT nothing<>(SB), NOSPLIT|NOFRAME, $0
	RET

DATA	·nothingPC(SB)/const_pointerSize, $nothing<>(SB)
GLOBL	·nothingPC(SB), RODATA, $const_pointerSize
