//go:build linux || freebsd || openbsd || darwin

#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS R9
#define rP R10
#define rQ R11
#define rA R12
#define rB R13
#define rNumber R12

// The assembler may use R27, which C expects kept.
#define Enter \
	SUB $(LOCALS+16), RSP; Put(R27, LOCALS); Put(R30, (LOCALS+8)); \
	MOVWU R0, R0; Put(R0, vSig); Put(R1, vInfo); Put(R2, vCtx); Put(rNumber, vNumber)
#define Restore Get(LOCALS, R27); Get((LOCALS+8), R30); ADD $(LOCALS+16), RSP
#define Leave Restore; RET

// Branch protection lets a jump enter a function only through R16 or R17.
#define TailCall Get(vSig, R0); Get(vInfo, R1); Get(vCtx, R2); MOVD rP, R16; Restore; JMP (R16)
#define CallFunction Get(vSig, R0); Get(vInfo, R1); Get(vCtx, R2); CALL (rP)
#define Get(v, r) MOVD v(RSP), r
#define Put(r, v) MOVD r, v(RSP)
#define Address(v, r) ADD $v, RSP, r

#define Args Get(vArg0, R0); Get(vArg1, R1); Get(vArg2, R2); Get(vArg3, R3)
#ifdef LIBC
#define Call(name) Args; CALL name(SB); MOVD R0, rA
#else
#define Call(name) Args; MOVD $name, R8; SVC; MOVD R0, rA
#endif

#define Shared MOVD $·shared(SB), rS
#define Load(off, p, r) MOVWU off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVD off(p), r
#define Const(n, r) MOVD $n, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) LSL $n, r
#define And(a, r) AND a, r
#define Or(a, r) ORR a, r
#define Xor(a, r) EOR a, r
#define IfEqual(a, b, label) CMPW a, b; BEQ label
#define IfBelow(a, b, label) CMP b, a; BLO label
#define IfZero(a, label) CBZW a, label
#define IfNotZero(a, label) CBNZW a, label
#define Fence DMB $0xb
#define Count(off, p) ADD $off, p, R14; Fence; LDAXRW (R14), rA; ADDW $1, rA, R15; STLXRW R15, (R14), R7; CBNZW R7, -3(PC); Fence

#include "handler.h"
