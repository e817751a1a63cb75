// The calls that handler.h makes, as each system takes them. Their arguments are in
// the locals vArg0 to vArg3. OpenBSD and macOS take calls only from their C library,
// so one that fails changes errno.

#ifdef GOOS_openbsd
#define LIBC
#define GetTID Call(libc_getthrid); Put(rA, vTID)
// Thread 0 is the caller. A stop signal from kill would stop only the other threads.
#define Raise PutConst(0, vArg0); Pass(vSig, vArg1); PutConst(0, vArg2); Call(libc_thrkill)

// Any thread may take a stop signal all the same, so SIG_DFL must stay until a kqueue has
// counted a SIGCONT: see stopWatch in calls_openbsd.go. These calls fail without a descriptor.
#define WatchForStop \
	Errno; Load(0, rP, rA); Put(rA, vErrno); \
	PutConst(const_closeOnExec, vArg0); Call(libc_kqueue1); Put(rA, vKqueue); \
	Watch(stopWatch_change, vArg1); PutConst(1, vArg2); \
	PutConst(0, vArg3); PutConst(0, vArg4); PutConst(0, vArg5); Kevent
#define AwaitStop \
	PutConst(0, vArg1); PutConst(0, vArg2); \
	Watch(stopWatch_event, vArg3); PutConst(1, vArg4); Watch(stopWatch_patience, vArg5); Kevent; \
	Call(libc_close); \
	Errno; Get(vErrno, rA); Store(rA, 0, rP)
#define Errno Call(libc_errno); Put(rA, vArg0); Get(vArg0, rP)
#ifdef GOARCH_amd64
#define Watch(off, v) LEAQ ·watch+off(SB), rP; Put(rP, v)
#define Kevent Pass(vKqueue, vArg0); Get(vArg3, CX); Get(vArg4, R8); Get(vArg5, R9); Call(libc_kevent)
#else
#define Watch(off, v) MOVD $·watch+off(SB), rP; Put(rP, v)
#define Kevent Pass(vKqueue, vArg0); Get(vArg4, R4); Get(vArg5, R5); Call(libc_kevent)
#endif
#else
#define WatchForStop
#define AwaitStop
#endif
#ifdef GOOS_darwin
#define APPLE
#endif
#ifdef GOOS_ios
#define APPLE
#endif
#ifdef APPLE
#define LIBC
#define GetTID Call(libc_pthread_self); Put(rA, vTID)
// From kill, another thread could take it once the action is back. But libdispatch's threads
// refuse pthread_kill.
#define Raise \
	GetTID; Pass(vTID, vArg0); Pass(vSig, vArg1); Call(libc_pthread_kill); \
	IfZero(rA, raised); SendAgain; \
raised:
#endif

#ifdef LIBC
#define Getpid Call(libc_getpid)
#define Write Call(libc_write)
#define Sigaction Call(libc_sigaction)
#define Sigprocmask Call(libc_pthread_sigmask)
#define SendAgain Pass(vPID, vArg0); Pass(vSig, vArg1); Call(libc_kill)
#else
#define Getpid Call(const_sysGetpid)
#define Write Call(const_sysWrite)
#define Sigaction Call(const_sysSigaction)
#define Sigprocmask Call(const_sysSigprocmask)
#ifdef GOOS_freebsd
#define GetTID Address(vTID, rP); Put(rP, vArg0); Call(const_sysGettid)
#define Raise GetTID; Pass(vTID, vArg0); Pass(vSig, vArg1); Call(const_sysKillThread)
#define SendAgain Pass(vPID, vArg0); Pass(vSig, vArg1); Get(vInfo, rP); LoadPtr(const_valueOffset, rP, rP); Put(rP, vArg2); Call(const_sysSigqueue)
#else
#define LINUX
#define GetTID Call(const_sysGettid); Put(rA, vTID)
#define LoadFlags(off, p, r) LoadPtr(off, p, r)
// A full queue refuses a realtime signal from tgkill, but never one from kill, which
// takes a thread's id for its process. To kill, -errno would mean other processes.
#define Raise \
	GetTID; Pass(vPID, vArg0); Pass(vTID, vArg1); Pass(vSig, vArg2); Call(const_sysKillThread); \
	IfZero(rA, raised); Get(vTID, rA); IfFailed(raised); IfZero(rA, raised); \
	Put(rA, vArg0); Pass(vSig, vArg1); Call(const_sysKill); \
raised:
// Sent to the caller's own id, it goes to the process and may keep its siginfo.
#define SendAgain Pass(vTID, vArg0); Pass(vSig, vArg1); Pass(vInfo, vArg2); Call(const_sysSigqueue)
#endif
#endif

// The handler's locals, as offsets in its frame.
#define vSig 0        // the three arguments
#define vInfo 8
#define vCtx 16
#define vNumber 24    // of the entry point
#define vSignal 32    // &signals[sig]
#define vPair 40      // &signals[sig].pairs[number/2]
#define vInRing 48    // &pair.inRing[number%2]
#define vMode 56      // the one that the handler is acting on
#define vHasInfo 64   // vInfo and vCtx can be used
#define vShielded 72  // the handler has blocked signals, and vMask is the mask before
#define vPID 80
#define vTID 88       // 0 until it is needed
#define vSlot 96
#define vRequest 104  // in place of a slot, for an interrupt
#define vNew 112      // the set to add to the mask
#define vWord 120     // how far through the sets
#define vDefault 128  // the stretch of a default action
#define vScratch 136  // a stretch that nobody looks at
#define vArg0 144
#define vArg1 152
#define vArg2 160
#define vArg3 168
#define vMask 176     // of 16 bytes
#define vAction 192   // of kernel.MaxActionSize bytes
#define vStretch 240  // the one that choose has begun
#define vLink 248     // the return address, during CallFunction
#define LOCALS 256

// The default action has no slot, request or mask to change, so OpenBSD's reuses those.
#define vKqueue vSlot
#define vErrno vRequest
#define vArg4 vNew
#define vArg5 vWord
