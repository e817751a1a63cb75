// The calls that handler.h makes, as each system takes them. Their arguments are in
// the locals vArg0 to vArg3. OpenBSD and macOS take calls only from their C library,
// where none of these fails, so errno stays as it is.

#ifdef GOOS_openbsd
#define LIBC
#define GetTID Call(libc_getthrid); Put(rA, vTID)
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
#endif

#ifdef LIBC
#define Getpid Call(libc_getpid)
#define Write Call(libc_write)
#define Sigaction Call(libc_sigaction)
#define Sigprocmask Call(libc_pthread_sigmask)
#define SendAgain Pass(vPID, vArg0); Pass(vSig, vArg1); Call(libc_kill)
#define Raise Getpid; Put(rA, vPID); SendAgain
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
#define Raise GetTID; Getpid; Put(rA, vArg0); Pass(vTID, vArg1); Pass(vSig, vArg2); Call(const_sysKillThread)
// Sent to the caller's own id, it goes to the process and may keep its siginfo.
#define SendAgain Pass(vTID, vArg0); Pass(vSig, vArg1); Pass(vInfo, vArg2); Call(const_sysSigqueue)
#endif
#endif

// The handler's locals, as offsets in its frame.
#define vSig 0      // the three arguments
#define vInfo 8
#define vCtx 16
#define vNumber 24  // of the entry point
#define vSignal 32  // &signals[sig]
#define vEntry 40   // that, moved along to this entry point
#define vPID 48
#define vTID 56     // 0 until it is needed
#define vSlot 64
#define vRequest 72 // in place of a slot, for an interrupt
#define vNew 80     // the set to add to the mask
#define vWord 88    // how far through the sets
#define vArg0 96
#define vArg1 104
#define vArg2 112
#define vArg3 120
#define vAction 128 // of kernel.MaxActionSize bytes
#define LOCALS 176
