#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS SI
#define rP DI
#define rQ BX
#define rA AX
#define rB DX
#define rNumber AX

// CX stays free: position-independent code finds globals through it.
#define Enter \
	SUBL $(LOCALS+12), SP; Put(BX, LOCALS); Put(SI, (LOCALS+4)); Put(DI, (LOCALS+8)); Put(rNumber, vNumber); \
	Pass((LOCALS+16), vSig); Pass((LOCALS+20), vInfo); Pass((LOCALS+24), vCtx)
#define Restore Get(LOCALS, BX); Get((LOCALS+4), SI); Get((LOCALS+8), DI); ADDL $(LOCALS+12), SP
#define Leave Restore; RET
#define TailCall MOVL rP, AX; Restore; JMP AX
#define CallFunction Get(vSig, AX); Get(vInfo, BX); Get(vCtx, DX); SUBL $16, SP; Put(AX, 0); Put(BX, 4); Put(DX, 8); CALL rP; ADDL $16, SP
#define Get(v, r) MOVL v(SP), r
#define Put(r, v) MOVL r, v(SP)
#define Address(v, r) LEAL v(SP), r
#define Call(name) Get(vArg0, BX); Get(vArg1, CX); Get(vArg2, DX); Get(vArg3, SI); MOVL $name, AX; INT $0x80

#define Shared LEAL ·shared(SB), rS
#define Load(off, p, r) MOVL off(p), r
#define Store(r, off, p) MOVL r, off(p)
#define LoadPtr(off, p, r) MOVL off(p), r
#define Const(n, r) MOVL $n, r
#define Add(a, p) ADDL a, p
#define AddConst(n, r) ADDL $n, r
#define Shift(n, r) SHLL $n, r
#define And(a, r) ANDL a, r
#define Or(a, r) ORL a, r
#define Xor(a, r) XORL a, r
#define IfEqual(a, b, label) CMPL a, b; JEQ label
#define IfBelow(a, b, label) CMPL a, b; JCS label
#define IfZero(a, label) TESTL a, a; JEQ label
#define IfNotZero(a, label) TESTL a, a; JNE label
#define Count(off, p) MOVL $1, rA; LOCK; XADDL rA, off(p)
#define Fence LOCK; ORL $0, 0(SP)

#include "handler.h"
