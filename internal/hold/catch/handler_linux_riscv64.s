#include "textflag.h"
#include "go_asm.h"

#define REALTIME
#define VFORK

#define rS X5
#define rP X6
#define rQ X7
#define rA X28
#define rB X29

#define Enter ADD $-32, X2; MOVW A0, 0(X2); MOV A1, 8(X2); MOV A2, 16(X2)
#define Leave ADD $32, X2; RET
#define Sig(r) MOVW 0(X2), r
#define Info(r) MOV 8(X2), r
#define Ctx(r) MOV 16(X2), r
#define TID(r) MOVW 24(X2), r
#define GetPID MOV $const_sysGetpid, A7; ECALL; MOV A0, rA
#define GetTID MOV $const_sysGettid, A7; ECALL; MOVW A0, 24(X2)
#define Wake MOVW state_wakeFD(rS), A0; ADD $state_one, rS, A1; MOV $8, A2; MOV $const_sysWrite, A7; ECALL

#define Shared MOV $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOV off(p), r
#define Const(n, r) MOV $n, r
#define Move(a, r) MOV a, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) SLL $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define IfEqual(a, b, label) BEQ a, b, label
#define IfZero(a, label) BEQZ a, label
#define IfNotZero(a, label) BNEZ a, label
#define Goto(label) JMP label
#define Fence FENCE
#define Count(off) ADD $off, rS, X30; MOV $1, rA; AMOADDW rA, (X30), rA

#include "handler.h"
