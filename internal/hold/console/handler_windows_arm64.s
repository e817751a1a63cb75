#include "go_asm.h"
#include "textflag.h"

DATA	·entry(SB)/8, $handler<>(SB)
GLOBL	·entry(SB), NOPTR, $8

// A load straight from a symbol would use R27, which belongs to the caller.
#define OPENED(r) MOVD $·opened(SB), r; MOVD (r), r

// BOOL handler(DWORD event), as the package comment gives it. The event is in R0, and
// R0 to R4 are free. The frame is made by hand, because Go's keeps R29 below the stack
// pointer, where a callee would overwrite it.
TEXT handler<>(SB), NOSPLIT|NOFRAME, $0-0
	STP.W	(R29, R30), -32(RSP)
	MOVD	RSP, R29
	MOVW	R0, 16(RSP)
	OPENED(R1)
	ADD	$(Handler_interrupt+slots_hold), R1, R2
	CMPW	$const_ctrlBreak, R0
	BLS	record
	ADD	$(Handler_terminate+slots_hold), R1, R2
	CMPW	$const_ctrlClose, R0
	BEQ	record
	CMPW	$const_ctrlLogoff, R0
	BEQ	record
	CMPW	$const_ctrlShutdown, R0
	BNE	pass

record:
	LDAXRW	(R2), R3
	CMPW	$const_unwanted, R3
	BEQ	notHeld
	CMPW	$const_empty, R3
	BNE	wake
	ADDW	$const_recorded, R0, R3
	STLXRW	R3, (R2), R4
	CBNZW	R4, record

wake:
	MOVD	Handler_news(R1), R0
	MOVD	Handler_setEvent(R1), R2
	CALL	(R2)
	MOVWU	16(RSP), R1
	MOVD	$1, R0
	CMPW	$const_ctrlBreak, R1
	BLS	return
	OPENED(R2)
	MOVD	Handler_passOn(R2), R0
	MOVW	$const_infinite, R1
	MOVD	Handler_waitForSingleObject(R2), R2
	CALL	(R2)

pass:
	MOVD	$0, R0

return:
	LDP.P	32(RSP), (R29, R30)
	RET

notHeld:
	ADD	$(slots_note-slots_hold), R2

note:
	LDAXRW	(R2), R3
	CMPW	$const_empty, R3
	BNE	pass
	ADDW	$const_recorded, R0, R3
	STLXRW	R3, (R2), R4
	CBNZW	R4, note
	B	pass
