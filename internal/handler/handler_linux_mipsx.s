//go:build linux && (mips || mipsle || mips64 || mips64le)

#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS R8
#define rP R9
#define rQ R10
#define rA R12
#define rB R13
#define rNumber R12

#ifdef GOARCH_mips64
#define WIDE
#endif
#ifdef GOARCH_mips64le
#define WIDE
#endif

#ifdef WIDE
#define MOVP MOVV
#define ADDP ADDVU
// Go finds globals through RSB, which holds the upper half of the PC.
#define SetSB Put(RSB, (LOCALS+8)); MOVV R31, R1; BGEZAL R0, 1(PC); SRLV $32, R31, RSB; SLLV $32, RSB; MOVV R1, R31
#define RestoreSB Get((LOCALS+8), RSB)
#else
#define MOVP MOVW
#define ADDP ADDU
#define SetSB NOP
#define RestoreSB NOP
#endif

// The assembler may use R23, which C expects kept. A C function finds its globals
// through its own address in R25.
#define Enter ADDP $-(LOCALS+16), R29; Put(R23, LOCALS); Put(R4, vSig); Put(R5, vInfo); Put(R6, vCtx); Put(rNumber, vNumber); SetSB
#define Restore RestoreSB; Get(LOCALS, R23); ADDP $(LOCALS+16), R29
#define Leave Restore; JMP (R31)
#define TailCall Get(vSig, R4); Get(vInfo, R5); Get(vCtx, R6); MOVP rP, R25; Restore; JMP (R25)
#define CallFunction \
	Put(R31, vLink); Get(vSig, R4); Get(vInfo, R5); Get(vCtx, R6); MOVP rP, R25; \
	ADDP $-32, R29; JAL (R25); ADDP $32, R29; Get(vLink, R31)
#define Get(v, r) MOVP v(R29), r
#define Put(r, v) MOVP r, v(R29)
#define Address(v, r) ADDP $v, R29, r
#define Call(name) Get(vArg0, R4); Get(vArg1, R5); Get(vArg2, R6); Get(vArg3, R7); MOVP $name, R2; SYSCALL; \
	MOVP R2, rA; BEQ R7, 2(PC); SUBU R2, R0, rA

#define Shared MOVP $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVP off(p), r
#undef LoadFlags
#define LoadFlags(off, p, r) Load(off, p, r) // sa_flags is an int here
#define Const(n, r) MOVP $n, r
#define Add(a, p) ADDP a, p
#define AddConst(n, r) ADDP $n, r
#define Shift(n, r) SLL $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define Xor(a, r) XOR a, r
#define IfEqual(a, b, label) BEQ a, b, label
#define IfBelow(a, b, label) SGTU b, a, R15; BNE R15, label
#define IfZero(a, label) BEQ a, label
#define IfNotZero(a, label) BNE a, label
#define Fence SYNC
#define Count(off, p) ADDP $off, p, R14; SYNC; LL (R14), rA; ADDU $1, rA, R15; SC R15, (R14); BEQ R15, -3(PC); SYNC

#include "handler.h"
