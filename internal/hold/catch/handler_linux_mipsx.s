//go:build linux && (mips || mipsle || mips64 || mips64le)

#include "textflag.h"
#include "go_asm.h"

#define REALTIME
#define VFORK

#define rS R8
#define rP R9
#define rQ R10
#define rA R12
#define rB R13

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
#define SetSB MOVV RSB, 72(R29); MOVV R31, R1; BGEZAL R0, 1(PC); SRLV $32, R31, RSB; SLLV $32, RSB; MOVV R1, R31
#define RestoreSB MOVV 72(R29), RSB
#else
#define MOVP MOVW
#define ADDP ADDU
#define SetSB NOP
#define RestoreSB NOP
#endif

// The assembler may use R23, which C expects kept.
#define Enter ADDP $-80, R29; MOVW R4, 32(R29); MOVP R5, 40(R29); MOVP R6, 48(R29); MOVP R23, 64(R29); SetSB
#define Leave RestoreSB; MOVP 64(R29), R23; ADDP $80, R29; JMP (R31)
#define Sig(r) MOVW 32(R29), r
#define Info(r) MOVP 40(R29), r
#define Ctx(r) MOVP 48(R29), r
#define TID(r) MOVW 56(R29), r
#define GetPID MOVP $const_sysGetpid, R2; SYSCALL; MOVP R2, rA
#define GetTID MOVP $const_sysGettid, R2; SYSCALL; MOVW R2, 56(R29)
#define Wake MOVW state_wakeFD(rS), R4; ADDP $state_one, rS, R5; MOVP $8, R6; MOVP $const_sysWrite, R2; SYSCALL

#define Shared MOVP $·shared(SB), rS
#define Load(off, p, r) MOVW off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVP off(p), r
#define Const(n, r) MOVP $n, r
#define Move(a, r) MOVP a, r
#define Add(a, p) ADDP a, p
#define AddConst(n, r) ADDP $n, r
#define Shift(n, r) SLL $n, r
#define And(a, r) AND a, r
#define Or(a, r) OR a, r
#define IfEqual(a, b, label) BEQ a, b, label
#define IfZero(a, label) BEQ a, label
#define IfNotZero(a, label) BNE a, label
#define Goto(label) JMP label
#define Fence SYNC
#define Count(off) ADDP $off, rS, R14; SYNC; LL (R14), rA; ADDU $1, rA, R15; SC R15, (R14); BEQ R15, -3(PC); SYNC

#include "handler.h"
