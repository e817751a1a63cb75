//go:build linux || freebsd || openbsd || darwin

#include "textflag.h"
#include "go_asm.h"

#include "system.h"

#define rS R9
#define rP R10
#define rQ R11
#define rA R12
#define rB R13

// The assembler may use R27, which C expects kept.
#define Enter SUB $48, RSP; MOVD R0, 0(RSP); MOVD R1, 8(RSP); MOVD R2, 16(RSP); MOVD R27, 32(RSP)
#define Restore MOVD 32(RSP), R27; ADD $48, RSP
#define Leave Restore; RET
#define Sig(r) MOVWU 0(RSP), r
#define Info(r) MOVD 8(RSP), r
#define Ctx(r) MOVD 16(RSP), r
#define TID(r) MOVWU 24(RSP), r
#define WriteArgs MOVWU state_wakeFD(rS), R0; ADD $state_one, rS, R1; MOVD $8, R2

#ifdef LIBC
#define Wake WriteArgs; Restore; JMP libc_write(SB)
#else
#define Wake WriteArgs; MOVD $const_sysWrite, R8; SVC
#define GetPID MOVD $const_sysGetpid, R8; SVC; MOVD R0, rA
#ifdef GOOS_freebsd
#define GetTID ADD $24, RSP, R0; MOVD $const_sysGettid, R8; SVC
#else
#define GetTID MOVD $const_sysGettid, R8; SVC; MOVW R0, 24(RSP)
#endif
#endif

#define Shared MOVD $·shared(SB), rS
#define Load(off, p, r) MOVWU off(p), r
#define Store(r, off, p) MOVW r, off(p)
#define LoadPtr(off, p, r) MOVD off(p), r
#define Const(n, r) MOVD $n, r
#define Move(a, r) MOVD a, r
#define Add(a, p) ADD a, p
#define AddConst(n, r) ADD $n, r
#define Shift(n, r) LSL $n, r
#define And(a, r) AND a, r
#define Or(a, r) ORR a, r
#define IfEqual(a, b, label) CMPW a, b; BEQ label
#define IfZero(a, label) CBZW a, label
#define IfNotZero(a, label) CBNZW a, label
#define Goto(label) B label
#define Fence DMB $0xb
#define Count(off) ADD $off, rS, R14; Fence; LDAXRW (R14), rA; ADDW $1, rA, R15; STLXRW R15, (R14), R7; CBNZW R7, -3(PC); Fence

#include "handler.h"
