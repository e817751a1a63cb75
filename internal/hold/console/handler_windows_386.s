#include "go_asm.h"
#include "textflag.h"

DATA	·entry(SB)/4, $handler<>(SB)
GLOBL	·entry(SB), NOPTR, $4

// In stdcall the callee pops the arguments. The assembler has no "ret 4", and would
// count a PUSHL as never popped.
#define RET4 BYTE $0xc2; WORD $4
#define ARGUMENT(x) MOVL x, AX; SUBL $4, SP; MOVL AX, 0(SP)

// BOOL __stdcall handler(DWORD event), as the package comment gives it. AX, CX and DX
// are free.
TEXT handler<>(SB), NOSPLIT|NOFRAME, $0-0
	MOVL	4(SP), AX
	MOVL	·opened(SB), CX
	LEAL	const_recorded(AX), DX
	CMPL	AX, $const_ctrlBreak
	JLS	interrupt
	CMPL	AX, $const_ctrlClose
	JEQ	terminate
	CMPL	AX, $const_ctrlLogoff
	JEQ	terminate
	CMPL	AX, $const_ctrlShutdown
	JEQ	terminate

pass:
	MOVL	$0, AX
	RET4

interrupt:
	MOVL	$const_empty, AX
	LOCK
	CMPXCHGL	DX, (Handler_interrupt+slots_hold)(CX)
	CMPL	AX, $const_unwanted
	JEQ	noteInterrupt
	ARGUMENT(Handler_news(CX))
	MOVL	Handler_setEvent(CX), AX
	CALL	AX
	MOVL	$1, AX
	RET4

terminate:
	MOVL	$const_empty, AX
	LOCK
	CMPXCHGL	DX, (Handler_terminate+slots_hold)(CX)
	CMPL	AX, $const_unwanted
	JEQ	noteTerminate
	ARGUMENT(Handler_news(CX))
	MOVL	Handler_setEvent(CX), AX
	CALL	AX
	MOVL	·opened(SB), CX
	ARGUMENT($const_infinite)
	ARGUMENT(Handler_passOn(CX))
	MOVL	Handler_waitForSingleObject(CX), AX
	CALL	AX
	JMP	pass

noteInterrupt:
	MOVL	$const_empty, AX
	LOCK
	CMPXCHGL	DX, (Handler_interrupt+slots_note)(CX)
	JMP	pass

noteTerminate:
	MOVL	$const_empty, AX
	LOCK
	CMPXCHGL	DX, (Handler_terminate+slots_note)(CX)
	JMP	pass
