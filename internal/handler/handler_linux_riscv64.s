#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS X5
#define rP X6
#define rQ X7
#define rA X28
#define rB X29
#define rNumber X28

#define Enter ADD $-LOCALS, X2; Put(A0, vSig); Put(A1, vInfo); Put(A2, vCtx); Put(rNumber, vNumber)
#define Leave ADD $LOCALS, X2; RET
#define TailCall Get(vSig, A0); Get(vInfo, A1); Get(vCtx, A2); ADD $LOCALS, X2; JMP (rP)
#define CallFunction Put(X1, vLink); Get(vSig, A0); Get(vInfo, A1); Get(vCtx, A2); JALR X1, (rP); Get(vLink, X1)
#define Get(v, r) MOV v(X2), r
#define Put(r, v) MOV r, v(X2)
#define Address(v, r) ADD $v, X2, r
#define Call(name) Get(vArg0, A0); Get(vArg1, A1); Get(vArg2, A2); Get(vArg3, A3); MOV $name, A7; ECALL; MOV A0, rA

#define Shared MOV $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOV off(p), r
#define Const(n, r) MOV $n, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) SLL $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define Xor(a, r) XOR a, r
#define IfEqual(a, b, label) BEQ a, b, label
#define IfBelow(a, b, label) BLTU a, b, label
#define IfZero(a, label) BEQZ a, label
#define IfNotZero(a, label) BNEZ a, label
#define Fence FENCE
#define Count(off, p) ADD $off, p, X30; MOV $1, rA; AMOADDW rA, (X30), rA

#include "handler.h"
