#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS R12
#define rP R13
#define rQ R14
#define rA R15
#define rB R16
#define rNumber R15

// The assembler may use R30, which C expects kept.
#define Enter ADDV $-(LOCALS+16), R3; Put(R30, LOCALS); Put(R4, vSig); Put(R5, vInfo); Put(R6, vCtx); Put(rNumber, vNumber)
#define Restore Get(LOCALS, R30); ADDV $(LOCALS+16), R3
#define Leave Restore; RET
#define TailCall Get(vSig, R4); Get(vInfo, R5); Get(vCtx, R6); Restore; JMP (rP)
#define CallFunction Put(R1, vLink); Get(vSig, R4); Get(vInfo, R5); Get(vCtx, R6); JAL (rP); Get(vLink, R1)
#define Get(v, r) MOVV v(R3), r
#define Put(r, v) MOVV r, v(R3)
#define Address(v, r) ADDV $v, R3, r
#define Call(name) Get(vArg0, R4); Get(vArg1, R5); Get(vArg2, R6); Get(vArg3, R7); MOVV $name, R11; SYSCALL; MOVV R4, rA

#define Shared MOVV $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVV off(p), r
#define Const(n, r) MOVV $n, r
#define Add(a, p) ADDV a, p
#define AddConst(n, r) ADDV $n, r
#define Shift(n, r) SLLV $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define Xor(a, r) XOR a, r
#define IfEqual(a, b, label) BEQ a, b, label
#define IfBelow(a, b, label) BLTU a, b, label
#define IfZero(a, label) BEQ a, label
#define IfNotZero(a, label) BNE a, label
#define Fence DBAR
#define Count(off, p) ADDV $off, p, R17; MOVV $1, R18; AMADDDBW R18, (R17), rA

#include "handler.h"
