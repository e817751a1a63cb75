#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS R4
#define rP R5
#define rQ R6
#define rA R8
#define rB R7
#define rNumber R3

// The assembler may use R11.
#define Enter \
	MOVM.DB.W [R4-R8, R11, R12, R14], (R13); SUB $LOCALS, R13; \
	Put(R0, vSig); Put(R1, vInfo); Put(R2, vCtx); Put(rNumber, vNumber)
#define Restore ADD $LOCALS, R13; MOVM.IA.W (R13), [R4-R8, R11, R12, R14]
#define Leave Restore; B (R14)
#define TailCall Get(vSig, R0); Get(vInfo, R1); Get(vCtx, R2); MOVW rP, R3; Restore; B (R3)
#define CallFunction Get(vSig, R0); Get(vInfo, R1); Get(vCtx, R2); BL (rP)
#define Get(v, r) MOVW v(R13), r
#define Put(r, v) MOVW r, v(R13)
#define Address(v, r) ADD $v, R13, r
#define Call(name) Get(vArg0, R0); Get(vArg1, R1); Get(vArg2, R2); Get(vArg3, R3); MOVW $name, R7; SWI $0; MOVW R0, rA

#define Shared MOVW $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVW off(p), r
#define Const(n, r) MOVW $n, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) MOVW r<<n, r
#define And(a, r) AND a, r
#define Or(a, r) ORR a, r
#define Xor(a, r) EOR a, r
#define IfEqual(a, b, label) CMP a, b; BEQ label
#define IfBelow(a, b, label) CMP b, a; BLO label
#define IfZero(a, label) CMP $0, a; BEQ label
#define IfNotZero(a, label) CMP $0, a; BNE label

#ifdef GOARM_7
#define Fence DMB MB_ISH
#define Count(off, p) ADD $off, p, R2; Fence; LDREX (R2), rA; ADD $1, rA, R1; STREX R1, (R2), R3; CMP $0, R3; BNE -4(PC); Fence
#else
// Older processors lack those instructions, so the kernel maps a barrier and a
// compare-and-swap at fixed addresses.
#define Fence MOVW $0xffff0fa0, R3; BL (R3)
#define Count(off, p) ADD $off, p, R2; MOVW (R2), rA; MOVW rA, R0; ADD $1, rA, R1; MOVW $0xffff0fc0, R3; BL (R3); BCC -5(PC)
#endif

#include "handler.h"
