//go:build linux || freebsd || openbsd || darwin

#include "textflag.h"
#include "go_asm.h"

#include "system.h"

#define rS R8
#define rP R9
#define rQ R10
#define rA AX
#define rB CX

#define Enter SUBQ $40, SP; MOVQ DI, 0(SP); MOVQ SI, 8(SP); MOVQ DX, 16(SP)
#define Leave ADDQ $40, SP; RET
#define Sig(r) MOVL 0(SP), r
#define Info(r) MOVQ 8(SP), r
#define Ctx(r) MOVQ 16(SP), r
#define TID(r) MOVL 24(SP), r
#define WriteArgs MOVL state_wakeFD(rS), DI; LEAQ state_one(rS), SI; MOVL $8, DX

#ifdef LIBC
#define Wake WriteArgs; ADDQ $40, SP; JMP libc_write(SB)
#else
#define Wake WriteArgs; MOVL $const_sysWrite, AX; SYSCALL
#define GetPID MOVL $const_sysGetpid, AX; SYSCALL
#ifdef GOOS_freebsd
#define GetTID LEAQ 24(SP), DI; MOVL $const_sysGettid, AX; SYSCALL
#else
#define GetTID MOVL $const_sysGettid, AX; SYSCALL; MOVL AX, 24(SP)
#endif
#endif

#define Shared LEAQ ·shared(SB), rS
#define Load(off, p, r) MOVL off(p), r
#define Store(r, off, p) MOVL r, off(p)
#define LoadPtr(off, p, r) MOVQ off(p), r
#define Const(n, r) MOVL $n, r
#define Move(a, r) MOVQ a, r
#define Add(a, p) ADDQ a, p
#define AddConst(n, r) ADDQ $n, r
#define Shift(n, r) SHLQ $n, r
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
