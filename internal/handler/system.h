// The calls that handler.h makes, as each system takes them. Their arguments are in
// the locals vArg0 to vArg3. OpenBSD and macOS take calls only from their C library,
// where none of these fails, so errno stays as it is.

#ifdef GOOS_openbsd
#define LIBC
#define GetTID Call(libc_getthrid); Put(rA, vTID)
// Thread 0 is the caller. A stop signal from kill would stop only the other threads.
#define Raise PutConst(0, vArg0); Pass(vSig, vArg1); PutConst(0, vArg2); Call(libc_thrkill)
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
#define Raise SendAgain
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
