//go:build linux && (ppc64 || ppc64le)

#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS R6
#define rP R7
#define rQ R8
#define rA R9
#define rB R10
#define rNumber R9

// The assembler takes R0 to be zero, and may use R31, which C expects kept. The
// first 48 bytes of a frame are the ABI's. A C function finds its globals through
// its own address in R12.
#define Enter \
	XOR R0, R0; MOVDU R1, -(LOCALS+64)(R1); Put(R31, LOCALS); \
	Put(R3, vSig); Put(R4, vInfo); Put(R5, vCtx); Put(rNumber, vNumber)
#define Restore Get(LOCALS, R31); ADD $(LOCALS+64), R1
#define Leave Restore; RET
#define TailCall Get(vSig, R3); Get(vInfo, R4); Get(vCtx, R5); MOVD rP, R12; MOVD R12, CTR; Restore; BR (CTR)
#define CallFunction \
	MOVD LR, rA; Put(rA, vLink); Get(vSig, R3); Get(vInfo, R4); Get(vCtx, R5); MOVD rP, R12; MOVD R12, CTR; \
	MOVDU R1, -112(R1); BL (CTR); XOR R0, R0; ADD $112, R1; Get(vLink, rA); MOVD rA, LR
#define Get(v, r) MOVD (48+v)(R1), r
#define Put(r, v) MOVD r, (48+v)(R1)
#define Address(v, r) ADD $(48+v), R1, r
#define Call(name) Get(vArg0, R3); Get(vArg1, R4); Get(vArg2, R5); Get(vArg3, R6); SYSCALL $name; \
	MOVD R3, rA; BVC 2(PC); NEG R3, rA

#define Shared MOVD $·shared(SB), rS
#define Load(off, p, r) MOVWZ off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVD off(p), r
#define Const(n, r) MOVD $n, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) SLD $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define Xor(a, r) XOR a, r
#define IfEqual(a, b, label) CMPW a, b; BEQ label
#define IfBelow(a, b, label) CMPU a, b; BLT label
#define IfZero(a, label) CMPW a, $0; BEQ label
#define IfNotZero(a, label) CMPW a, $0; BNE label
#define Fence SYNC
#define Count(off, p) ADD $off, p, R11; SYNC; LWAR (R11), rA; ADD $1, rA, R12; STWCCC R12, (R11); BNE -3(PC); SYNC

#include "handler.h"
