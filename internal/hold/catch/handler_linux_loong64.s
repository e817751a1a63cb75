#include "textflag.h"
#include "go_asm.h"

#define REALTIME
#define VFORK

#define rS R12
#define rP R13
#define rQ R14
#define rA R15
#define rB R16

// The assembler may use R30, which C expects kept.
#define Enter ADDV $-48, R3; MOVW R4, 0(R3); MOVV R5, 8(R3); MOVV R6, 16(R3); MOVV R30, 32(R3)
#define Leave MOVV 32(R3), R30; ADDV $48, R3; RET
#define Sig(r) MOVW 0(R3), r
#define Info(r) MOVV 8(R3), r
#define Ctx(r) MOVV 16(R3), r
#define TID(r) MOVW 24(R3), r
#define GetPID MOVV $const_sysGetpid, R11; SYSCALL; MOVV R4, rA
#define GetTID MOVV $const_sysGettid, R11; SYSCALL; MOVW R4, 24(R3)
#define Wake MOVW state_wakeFD(rS), R4; ADDV $state_one, rS, R5; MOVV $8, R6; MOVV $const_sysWrite, R11; SYSCALL

#define Shared MOVV $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVV off(p), r
#define Const(n, r) MOVV $n, r
#define Move(a, r) MOVV a, r
#define Add(a, p) ADDV a, p
#define AddConst(n, r) ADDV $n, r
#define Shift(n, r) SLLV $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define IfEqual(a, b, label) BEQ a, b, label
#define IfZero(a, label) BEQ a, label
#define IfNotZero(a, label) BNE a, label
#define Goto(label) JMP label
#define Fence DBAR
#define Count(off) ADDV $off, rS, R17; MOVV $1, R18; AMADDDBW R18, (R17), rA

#include "handler.h"
