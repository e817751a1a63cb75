#include "textflag.h"
#include "go_asm.h"

#define REALTIME
#define VFORK

#define rS R4
#define rP R5
#define rQ R6
#define rA R8
#define rB R7

// R3 is pushed to make room for the thread's id. The assembler may use R11.
#define Enter MOVM.DB.W [R0-R8, R11, R12, R14], (R13)
#define Leave MOVM.IA.W (R13), [R0-R8, R11, R12, R14]; B (R14)
#define Sig(r) MOVW 0(R13), r
#define Info(r) MOVW 4(R13), r
#define Ctx(r) MOVW 8(R13), r
#define TID(r) MOVW 12(R13), r
#define GetPID MOVW $const_sysGetpid, R7; SWI $0; MOVW R0, rA
#define GetTID MOVW $const_sysGettid, R7; SWI $0; MOVW R0, 12(R13)
#define Wake MOVW state_wakeFD(rS), R0; ADD $state_one, rS, R1; MOVW $8, R2; MOVW $const_sysWrite, R7; SWI $0

#define Shared MOVW $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVW off(p), r
#define Const(n, r) MOVW $n, r
#define Move(a, r) MOVW a, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) MOVW r<<n, r
#define And(a, r) AND a, r
#define Or(a, r) ORR a, r
#define IfEqual(a, b, label) CMP a, b; BEQ label
#define IfZero(a, label) CMP $0, a; BEQ label
#define IfNotZero(a, label) CMP $0, a; BNE label
#define Goto(label) B label

#ifdef GOARM_7
#define Fence DMB MB_ISH
#define Count(off) ADD $off, rS, R2; Fence; LDREX (R2), rA; ADD $1, rA, R1; STREX R1, (R2), R3; CMP $0, R3; BNE -4(PC); Fence
#else
// Older processors lack those instructions, so the kernel maps a barrier and a
// compare-and-swap at fixed addresses.
#define Fence MOVW $0xffff0fa0, R3; BL (R3)
#define Count(off) ADD $off, rS, R2; MOVW (R2), rA; MOVW rA, R0; ADD $1, rA, R1; MOVW $0xffff0fc0, R3; BL (R3); BCC -5(PC)
#endif

#include "handler.h"
