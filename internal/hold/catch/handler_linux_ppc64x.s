//go:build linux && (ppc64 || ppc64le)

#include "textflag.h"
#include "go_asm.h"

#define REALTIME
#define VFORK

#define rS R6
#define rP R7
#define rQ R8
#define rA R9
#define rB R10

// The assembler takes R0 to be zero, and may use R31, which C expects kept.
#define Enter XOR R0, R0; MOVDU R1, -96(R1); MOVW R3, 48(R1); MOVD R4, 56(R1); MOVD R5, 64(R1); MOVD R31, 80(R1)
#define Leave MOVD 80(R1), R31; ADD $96, R1; RET
#define Sig(r) MOVWZ 48(R1), r
#define Info(r) MOVD 56(R1), r
#define Ctx(r) MOVD 64(R1), r
#define TID(r) MOVWZ 72(R1), r
#define GetPID SYSCALL $const_sysGetpid; MOVD R3, rA
#define GetTID SYSCALL $const_sysGettid; MOVW R3, 72(R1)
#define Wake MOVWZ state_wakeFD(rS), R3; ADD $state_one, rS, R4; MOVD $8, R5; SYSCALL $const_sysWrite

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
#define Count(off) ADD $off, rS, R11; SYNC; LWAR (R11), rA; ADD $1, rA, R12; STWCCC R12, (R11); BNE -3(PC); SYNC

#include "handler.h"
