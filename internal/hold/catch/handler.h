// The two signal handlers, written once for every machine. They are C functions
// of (signal, siginfo, ucontext), and may run on any thread at any moment, so
// they touch nothing of the Go runtime. shared.go describes their data.
//
// The file that includes this one defines five registers: rS for the shared
// state, rP and rQ for pointers, rA and rB for 32-bit values. And these:
//
//	Enter, Leave            save the arguments and what C expects kept; return
//	Sig(r), Info(r), Ctx(r) load an argument
//	GetPID                  rA = getpid(); clobbers the five
//	GetTID, TID(r)          ask for the thread's id, clobbering the five; load it
//	Wake                    write(rS.wakeFD, &rS.one, 8); it may also return
//	Shared                  rS = &shared
//	Load(off, p, r), Store(r, off, p), LoadPtr(off, p, r), Const(n, r), Move(a, r)
//	Add(a, p), AddConst(n, r), Shift(n, r), And(a, r), Or(a, r)
//	IfEqual(a, b, label), IfZero(a, label), IfNotZero(a, label), Goto(label)
//	Count(off)              rA = rS[off]++, atomically and as a full barrier
//	Fence                   a full barrier
//
// It also defines REALTIME where the kernel queues realtime signals, and VFORK
// where a child shares our memory until it calls exec.

// Signal sets rS, and rQ so that state_signals is this signal's entry.
#define Signal Shared; Sig(rQ); Shift(const_signalShift, rQ); Add(rS, rQ)

#define Copy(off) Load(off, rQ, rA); Store(rA, (slot_info+off), rP)

// record puts a held signal into the ring and wakes the reader.
TEXT record<>(SB), NOSPLIT|NOFRAME, $0
	Enter
#ifdef VFORK
	GetPID
	Shared
	Load(state_pid, rS, rB)
	IfEqual(rA, rB, ours)
	Goto(done)
ours:
#endif
#ifdef REALTIME
	// Only a realtime signal is worth the system call for the thread's id.
	Signal
	Load((state_signals+perSignal_merges), rQ, rA)
	IfNotZero(rA, standard)
	GetTID
standard:
#endif

	// A standard signal merges with one that is already in the ring. Threads
	// that race here add a record each, which the reader merges.
	Signal
	Load((state_signals+perSignal_inRing), rQ, rA)
	IfNotZero(rA, done)
	Load((state_signals+perSignal_merges), rQ, rA)
	Store(rA, (state_signals+perSignal_inRing), rQ)

	Count(state_head)
	Const((const_ringSlots-1), rB)
	And(rB, rA)
	Shift(const_slotShift, rA)
	LoadPtr(state_ring, rS, rP)
	Add(rA, rP)
full:
	Load(slot_ready, rP, rA)
	IfNotZero(rA, full)
	Fence

#ifdef REALTIME
	// Block a realtime signal on this thread, so that further ones wait in
	// the kernel's queue. The bit is read after the slot is claimed: once
	// Release has cleared it and read the ring, no more threads get blocked.
	Load((state_signals+perSignal_bit), rQ, rB)
	IfZero(rB, copy)
	TID(rA)
	Store(rA, slot_tid, rP)
	Load(state_spareTID, rS, rB)
	IfEqual(rA, rB, spare)
	Goto(block)
spare:
	Load(state_spared, rS, rA)
	Load(state_spareLimit, rS, rB)
	IfEqual(rA, rB, block)
	AddConst(1, rA)
	Store(rA, state_spared, rS)
	Goto(copy)
block:
	Load((state_signals+perSignal_bit), rQ, rB)
	IfZero(rB, copy)
	Load((state_signals+perSignal_word), rQ, rA)
	Ctx(rQ)
	Add(rA, rQ)
	Load(0, rQ, rA)
	And(rB, rA)
	IfNotZero(rA, copy) // the program's own bit, lifted by a sigsuspend
	Load(0, rQ, rA)
	Or(rB, rA)
	Store(rA, 0, rQ)
	Store(rB, slot_blocked, rP)
	Count(state_blocks)
copy:
#endif
	Info(rQ)
	Copy(0); Copy(4); Copy(8); Copy(12); Copy(16); Copy(20)
	Copy(24); Copy(28); Copy(32); Copy(36); Copy(40); Copy(44)
	Fence
	Const(1, rA)
	Store(rA, slot_ready, rP)
	Wake
done:
	Leave

DATA	·recordPC(SB)/const_pointerSize, $record<>(SB)
GLOBL	·recordPC(SB), RODATA, $const_pointerSize

#ifdef REALTIME

// lift unblocks signals on the one thread that has been asked to.
TEXT lift<>(SB), NOSPLIT|NOFRAME, $0
	Enter
	GetTID
	Shared
	Count(state_liftsBegun)
	TID(rA)
	Load(state_liftTID, rS, rB)
	IfEqual(rA, rB, asked)
	Goto(done)
asked:
	Fence
	Ctx(rQ)
	AddConst(const_maskOffset, rQ)
	Move(rS, rP)
word:
	Load(0, rQ, rA)
	Load(state_keep, rP, rB)
	And(rB, rA)
	Store(rA, 0, rQ)
	AddConst(4, rQ)
	AddConst(4, rP)
	Move(rS, rA)
	AddConst(const_maskSize, rA)
	IfEqual(rA, rP, lifted)
	Goto(word)
lifted:
	Count(state_liftsMade)
done:
	Count(state_liftsEnded)
	Leave

DATA	·liftPC(SB)/const_pointerSize, $lift<>(SB)
GLOBL	·liftPC(SB), RODATA, $const_pointerSize

#endif
