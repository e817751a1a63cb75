//go:build linux || freebsd || openbsd || darwin

#include "textflag.h"
#include "go_asm.h"
#include "system.h"

#define rS R8
#define rP R9
#define rQ R10
#define rA AX
#define rB CX
#define rNumber AX

// The 8 bytes more align the stack for a call.
#define Enter SUBQ $(LOCALS+8), SP; MOVL DI, DI; Put(DI, vSig); Put(SI, vInfo); Put(DX, vCtx); Put(rNumber, vNumber)
#define Leave ADDQ $(LOCALS+8), SP; RET
#define TailCall Get(vSig, DI); Get(vInfo, SI); Get(vCtx, DX); ADDQ $(LOCALS+8), SP; JMP rP
#define CallFunction Get(vSig, DI); Get(vInfo, SI); Get(vCtx, DX); CALL rP
#define Get(v, r) MOVQ v(SP), r
#define Put(r, v) MOVQ r, v(SP)
#define Address(v, r) LEAQ v(SP), r

#define Args Get(vArg0, DI); Get(vArg1, SI); Get(vArg2, DX)
#ifdef LIBC
#define Call(name) Args; CALL name(SB)
#else
#define Call(name) Args; Get(vArg3, R10); MOVL $name, AX; SYSCALL
#endif

#ifdef LINUX
// The handler returns to our own restorer only if the kernel has called it, through an
// action that we installed. That spares it a system call.
#define IfOwnAction(label) MOVQ ·restorer(SB), rA; CMPQ rA, (LOCALS+8)(SP); JEQ label
#endif

#define Shared LEAQ ·shared(SB), rS
#define Load(off, p, r) MOVL off(p), r
#define Store(r, off, p) MOVL r, off(p)
#define LoadPtr(off, p, r) MOVQ off(p), r
#define Const(n, r) MOVL $n, r
#define Add(a, p) ADDQ a, p
#define AddConst(n, r) ADDQ $n, r
#define Shift(n, r) SHLQ $n, r
#define And(a, r) ANDL a, r
#define Or(a, r) ORL a, r
#define Xor(a, r) XORL a, r
#define IfEqual(a, b, label) CMPL a, b; JEQ label
#define IfBelow(a, b, label) CMPQ a, b; JCS label
#define IfZero(a, label) TESTL a, a; JEQ label
#define IfNotZero(a, label) TESTL a, a; JNE label
#define Count(off, p) MOVL $1, rA; LOCK; XADDL rA, off(p)
#define Fence LOCK; ORL $0, 0(SP)

#include "handler.h"
