#include "textflag.h"
#include "go_asm.h"

#define REALTIME
#define VFORK

#define rS SI
#define rP DI
#define rQ BX
#define rA AX
#define rB DX

// CX stays free: position-independent code finds globals through it.
#define Enter SUBL $16, SP; MOVL BX, 0(SP); MOVL SI, 4(SP); MOVL DI, 8(SP)
#define Leave MOVL 0(SP), BX; MOVL 4(SP), SI; MOVL 8(SP), DI; ADDL $16, SP; RET
#define Sig(r) MOVL 20(SP), r
#define Info(r) MOVL 24(SP), r
#define Ctx(r) MOVL 28(SP), r
#define TID(r) MOVL 12(SP), r
#define GetPID MOVL $const_sysGetpid, AX; INT $0x80
#define GetTID MOVL $const_sysGettid, AX; INT $0x80; MOVL AX, 12(SP)
#define Wake MOVL state_wakeFD(rS), BX; LEAL state_one(rS), CX; MOVL $8, DX; MOVL $const_sysWrite, AX; INT $0x80

#define Shared LEAL ·shared(SB), rS
#define Load(off, p, r) MOVL off(p), r
#define Store(r, off, p) MOVL r, off(p)
#define LoadPtr(off, p, r) MOVL off(p), r
#define Const(n, r) MOVL $n, r
#define Move(a, r) MOVL a, r
#define Add(a, p) ADDL a, p
#define AddConst(n, r) ADDL $n, r
#define Shift(n, r) SHLL $n, r
#define And(a, r) ANDL a, r
#define Or(a, r) ORL a, r
#define IfEqual(a, b, label) CMPL a, b; JEQ label
#define IfZero(a, label) TESTL a, a; JEQ label
#define IfNotZero(a, label) TESTL a, a; JNE label
#define Goto(label) JMP label
#define Count(off) MOVL $1, rA; LOCK; XADDL rA, off(rS)

// x86 keeps loads and stores in the order that handler.h needs.
#define Fence NOP

#include "handler.h"
