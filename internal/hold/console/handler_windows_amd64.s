#include "go_asm.h"
#include "textflag.h"

DATA	·entry(SB)/8, $handler<>(SB)
GLOBL	·entry(SB), NOPTR, $8

// BOOL handler(DWORD event), as the package comment gives it. The event is in CX, and
// AX, CX, DX and R8 are free. The frame is the callees' 32 bytes of shadow space; with
// the saved BP it aligns the stack.
TEXT handler<>(SB), NOSPLIT, $32-0
	MOVQ	·opened(SB), R8
	LEAL	const_recorded(CX), DX
	MOVL	$const_empty, AX
	CMPL	CX, $const_ctrlBreak
	JLS	interrupt
	CMPL	CX, $const_ctrlClose
	JEQ	terminate
	CMPL	CX, $const_ctrlLogoff
	JEQ	terminate
	CMPL	CX, $const_ctrlShutdown
	JEQ	terminate

pass:
	MOVL	$0, AX
	RET

interrupt:
	LOCK
	CMPXCHGL	DX, (Handler_interrupt+slots_hold)(R8)
	CMPL	AX, $const_unwanted
	JEQ	noteInterrupt
	MOVQ	Handler_news(R8), CX
	MOVQ	Handler_setEvent(R8), AX
	CALL	AX
	MOVL	$1, AX
	RET

terminate:
	LOCK
	CMPXCHGL	DX, (Handler_terminate+slots_hold)(R8)
	CMPL	AX, $const_unwanted
	JEQ	noteTerminate
	MOVQ	Handler_news(R8), CX
	MOVQ	Handler_setEvent(R8), AX
	CALL	AX
	MOVQ	·opened(SB), R8
	MOVQ	Handler_passOn(R8), CX
	MOVL	$const_infinite, DX
	MOVQ	Handler_waitForSingleObject(R8), AX
	CALL	AX
	JMP	pass

noteInterrupt:
	MOVL	$const_empty, AX
	LOCK
	CMPXCHGL	DX, (Handler_interrupt+slots_note)(R8)
	JMP	pass

noteTerminate:
	MOVL	$const_empty, AX
	LOCK
	CMPXCHGL	DX, (Handler_terminate+slots_note)(R8)
	JMP	pass
