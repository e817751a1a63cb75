#include "textflag.h"
#include "go_asm.h"

#define REALTIME
#define VFORK

#define rS R1
#define rP R2
#define rQ R3
#define rA R4
#define rB R5

// The assembler may use R10 and R11, which C expects kept.
#define Enter MOVD $-48(R15), R15; MOVW R2, 0(R15); MOVD R3, 8(R15); MOVD R4, 16(R15); STMG R10, R11, 32(R15)
#define Leave LMG 32(R15), R10, R11; MOVD $48(R15), R15; RET
#define Sig(r) MOVWZ 0(R15), r
#define Info(r) MOVD 8(R15), r
#define Ctx(r) MOVD 16(R15), r
#define TID(r) MOVWZ 24(R15), r
#define GetPID MOVW $const_sysGetpid, R1; SYSCALL; MOVD R2, rA
#define GetTID MOVW $const_sysGettid, R1; SYSCALL; MOVW R2, 24(R15)
#define Wake MOVWZ state_wakeFD(rS), R2; MOVD $state_one(rS), R3; MOVD $8, R4; MOVW $const_sysWrite, R1; SYSCALL

#define Shared MOVD $·shared(SB), rS
#define Load(off, p, r) MOVWZ off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVD off(p), r
#define Const(n, r) MOVD $n, r
#define Move(a, r) MOVD a, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) SLD $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define IfEqual(a, b, label) CMPW a, b; BEQ label
#define IfZero(a, label) CMPW a, $0; BEQ label
#define IfNotZero(a, label) CMPW a, $0; BNE label
#define Goto(label) BR label
#define Fence SYNC
#define Count(off) MOVD $1, R10; LAA R10, rA, off(rS); SYNC

#include "handler.h"
