#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS R1
#define rP R2
#define rQ R3
#define rA R4
#define rB R5
#define rNumber R1

// The assembler may use R10 and R11, which C expects kept.
#define Enter \
	MOVD $-(LOCALS+16)(R15), R15; STMG R10, R11, LOCALS(R15); \
	Put(R2, vSig); Put(R3, vInfo); Put(R4, vCtx); Put(rNumber, vNumber)
#define Restore LMG LOCALS(R15), R10, R11; MOVD $(LOCALS+16)(R15), R15
#define Leave Restore; RET
#define TailCall MOVD rP, R1; Get(vSig, R2); Get(vInfo, R3); Get(vCtx, R4); Restore; BR (R1)
#define CallFunction \
	Put(R14, vLink); MOVD rP, R1; Get(vSig, R2); Get(vInfo, R3); Get(vCtx, R4); \
	MOVD $-160(R15), R15; BL (R1); MOVD $160(R15), R15; Get(vLink, R14)
#define Get(v, r) MOVD v(R15), r
#define Put(r, v) MOVD r, v(R15)
#define Address(v, r) MOVD $v(R15), r
#define Call(name) Get(vArg0, R2); Get(vArg1, R3); Get(vArg2, R4); Get(vArg3, R5); MOVW $name, R1; SYSCALL; MOVD R2, rA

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
#define IfBelow(a, b, label) CMPUBLT a, b, label
#define IfZero(a, label) CMPW a, $0; BEQ label
#define IfNotZero(a, label) CMPW a, $0; BNE label
#define Fence SYNC
#define Count(off, p) MOVD $1, R10; LAA R10, rA, off(p); SYNC

#include "handler.h"
