// The signal handler, written once for every machine. It is a C function of
// (signal, siginfo, ucontext), and may run on any thread at any moment, so it
// touches nothing of the Go runtime. shared.go describes its data, and system.h
// its locals and system calls.
//
// The file that includes this one defines five registers: rS, rP and rQ for
// pointers, rA and rB for 32-bit values. And these:
//
//	rNumber                 a register that is free at entry
//	Enter, Leave            fill the first four locals, and save what C expects kept; return
//	TailCall                restore the arguments, and go on at the C function rP
//	Call(name)              make a system call, which sets rA and clobbers the five
//	Get(v, r), Put(r, v), Address(v, r)   load, store or point at a local
//	Shared                  rS = &shared
//	Load(off, p, r), Store(r, off, p), LoadPtr(off, p, r), Const(n, r)
//	Add(a, p), AddConst(n, r), Shift(n, r), And(a, r), Or(a, r), Xor(a, r)
//	IfEqual(a, b, label), IfZero(a, label), IfNotZero(a, label)
//	Count(off, p)           rA = p[off]++, atomically and as a full barrier
//	Fence                   a full barrier

#define Pass(v, to) Get(v, rA); Put(rA, to)
#define PutConst(n, to) Const(n, rA); Put(rA, to)
#define StoreConst(n, off, p) Const(n, rA); Store(rA, off, p)
#define IfIs(n, label) Const(n, rB); IfEqual(rA, rB, label)
#define Remove(a, r) Or(a, r); Xor(a, r)
#define LoadMode Get(vSignal, rP); Load(perSignal_mode, rP, rA)
#define Copy(off) Load(off, rQ, rA); Store(rA, (slot_info+off), rP)
#define Publish Get(vSlot, rP); Fence; StoreConst(1, slot_ready, rP)

// Wake wakes the reader, if it sleeps.
#define Wake(label) \
	Shared; Load(state_asleep, rS, rA); IfZero(rA, label); StoreConst(0, state_asleep, rS); \
	Load(state_wakeFD, rS, rA); Put(rA, vArg0); Put(rS, vArg1); PutConst(8, vArg2); Write; \
label:

TEXT handler<>(SB), NOSPLIT|NOFRAME, $0
	Enter
	PutConst(0, vTID)
	Shared
	LoadPtr(state_signals, rS, rP)
	Get(vSig, rA)
	Shift(const_signalShift, rA)
	Add(rA, rP)
	Put(rP, vSignal)
	Get(vNumber, rQ)
	Shift(const_entryShift, rQ)
	Add(rP, rQ)
	AddConst(perSignal_entries, rQ)
	Put(rQ, vEntry)

	// SIGCONT and the stop signals discard each other, held or not.
	Load(perSignal_isJobControl, rP, rA)
	IfZero(rA, counted)
	Count(state_jobControl, rS)
	AddConst(1, rA)
	Store(rA, perSignal_lastArrival, rP)
	Wake(counted)

	LoadMode
	IfZero(rA, forward)
	IfIs(const_answer, interrupt)

	// A child that was forked during a hold holds nothing.
	Getpid
	Put(rA, vPID)
	Shared
	Load(state_pid, rS, rB)
#ifdef LINUX
	IfEqual(rA, rB, samePID)
	JMP	forward
samePID:
	Load(state_wakeFD, rS, rA)
	Put(rA, vArg0)
	PutConst(const_getOwner, vArg1)
	Call(const_sysFcntl)
	Get(vPID, rB)
#endif
	IfEqual(rA, rB, held)
	JMP	forward

// Record a held signal.

held:
	LoadMode
	IfIs(const_Block, toBlock)
	IfIs(const_PutBack, toBlock)
	IfIs(const_Record, merge)
	IfZero(rA, forward)
	Get(vInfo, rQ)
	Load(const_codeOffset, rQ, rA)
	IfIs(const_TerminalCode, toBlock)
merge:
	// Threads that race here add a record each, which the reader merges.
	Get(vEntry, rQ)
	Load(entry_inRing, rQ, rA)
	IfNotZero(rA, done)
	JMP	claimSlot
toBlock:
	GetTID
claimSlot:
	Shared
	Count(state_head, rS)
	Const((const_ringSlots-1), rB)
	And(rB, rA)
	Shift(const_slotShift, rA)
	LoadPtr(state_ring, rS, rQ)
	Add(rA, rQ)
	Put(rQ, vSlot)
full:
	Load(slot_ready, rQ, rA)
	IfNotZero(rA, full)
	Fence
	StoreConst(0, slot_valid, rQ)

	// Release sets the mode and then reads every slot that has been claimed, so
	// either it sees this record or the mode has changed by now.
	LoadMode
	IfNotZero(rA, stillHeld)
	Publish
	JMP	forward
stillHeld:
	Get(vTID, rA)
	IfZero(rA, noteInRing)
	Load(state_exemptTID, rS, rB)
	IfEqual(rA, rB, exempt)
block:
	PutConst(0, vRequest)
	AddConst(perSignal_only, rP)
	Put(rP, vNew)
	JMP	findMask
exempt:
	Load(state_exemptLeft, rS, rA)
	IfZero(rA, block)
	AddConst(-1, rA)
	Store(rA, state_exemptLeft, rS)
	JMP	record
noteInRing:
	Get(vEntry, rQ)
	StoreConst(1, entry_inRing, rQ)
	JMP	record
blocked:
	LoadMode
	IfIs(const_PutBack, putBack)
record:
	Get(vSlot, rP)
	Get(vInfo, rQ)
	Copy(0); Copy(4); Copy(8); Copy(12); Copy(16); Copy(20)
	Copy(24); Copy(28); Copy(32); Copy(36); Copy(40); Copy(44)
	Get(vTID, rA)
	Store(rA, slot_tid, rP)
	Get(vNumber, rA)
	Store(rA, slot_entry, rP)
	StoreConst(1, slot_valid, rP)
	JMP	publish
putBack:
	SendAgain
publish:
	Publish
	Wake(done)
	Leave

// Answer an interrupt, if this thread has a request.

interrupt:
	GetTID
	Shared
	LoadPtr(state_requests, rS, rP)
	Get(vTID, rB)
nextRequest:
	Load(request_used, rP, rA)
	IfZero(rA, forward)
	Load(request_tid, rP, rA)
	IfEqual(rA, rB, requested)
	AddConst(request__size, rP)
	JMP	nextRequest
requested:
	Put(rP, vRequest)
	StoreConst(1, request_answering, rP)
	Fence
	StoreConst(0, request_tid, rP)
	Fence
	Load(state_blockAll, rS, rA)
	AddConst(state_none, rS)
	IfZero(rA, chosen)
	AddConst((state_blockable-state_none), rS)
chosen:
	Put(rS, vNew)
	JMP	findMask
answered:
	Get(vRequest, rP)
	Fence
	StoreConst(0, request_answering, rP)
	JMP	done

// Change the mask that the thread returns to, as ThreadMask describes.

findMask:
	Shared
	LoadPtr(state_masks, rS, rP)
	Get(vTID, rB)
nextMask:
	Load(ThreadMask_tid, rP, rA)
	IfEqual(rA, rB, changeMask)
	Load(ThreadMask_used, rP, rA)
	AddConst(ThreadMask__size, rP)
	IfNotZero(rA, nextMask)

	// An interrupt with nothing to add needs no entry.
	Get(vNew, rQ)
	AddConst(-state_none, rQ)
	IfEqual(rQ, rS, answered)
	LoadPtr(state_masks, rS, rP)
	Const(const_maxThreads, rB)
claimMask:
	StoreConst(1, ThreadMask_used, rP)
	Count(ThreadMask_claims, rP)
	IfZero(rA, claimed)
	AddConst(ThreadMask__size, rP)
	AddConst(-1, rB)
	IfNotZero(rB, claimMask)
	JMP	changed
claimed:
	Get(vTID, rA)
	Store(rA, ThreadMask_tid, rP)
changeMask:
	Put(rP, vArg0)
	Get(vCtx, rQ)
	AddConst(const_maskOffset, rQ)
	PutConst(0, vWord)
nextWord:
	// Leave the program's own mask in the context.
	Load(ThreadMask_added, rP, rB)
	Store(rB, ThreadMask_recent, rP)
	Load(0, rQ, rA)
	Remove(rB, rA)
	Store(rA, 0, rQ)

	Load(ThreadMask_drop, rP, rA)
	IfZero(rA, dropped)
	Remove(rA, rB)
	StoreConst(0, ThreadMask_drop, rP)
dropped:
	Get(vNew, rS)
	Get(vWord, rA)
	Add(rA, rS)
	Load(0, rS, rA)
	Or(rA, rB)
	Shared
	Get(vWord, rA)
	Add(rA, rS)
	Load(state_blockable, rS, rA)
	And(rA, rB)
	Load(0, rQ, rA)
	Remove(rA, rB)

	Store(rB, ThreadMask_added, rP)
	Or(rB, rA)
	Store(rA, 0, rQ)
	Load(ThreadMask_recent, rP, rA)
	Or(rB, rA)
	Store(rA, ThreadMask_recent, rP)

	AddConst(4, rP)
	AddConst(4, rQ)
	Get(vWord, rA)
	AddConst(4, rA)
	Put(rA, vWord)
	IfIs(const_wordsSize, lastWord)
	JMP	nextWord
lastWord:
	Shared
	Count(state_maskChanges, rS)
	AddConst(1, rA)
	Get(vArg0, rP)
	Store(rA, ThreadMask_changed, rP)
changed:
	Get(vRequest, rA)
	IfZero(rA, blocked)
	JMP	answered

// Do what the replaced action would have done.

forward:
	Get(vEntry, rP)
	Load(entry_forward, rP, rA)
	IfZero(rA, done)
	IfIs(const_byDefault, byDefault)
	IfIs(const_byCall, byCall)
	StoreConst(const_byDefault, entry_forward, rP)
byCall:
	LoadPtr(entry_function, rP, rP)
	TailCall
byDefault:
	Pass(vSig, vArg0)
	Shared
	AddConst(state_defaultAction, rS)
	Put(rS, vArg1)
	Address(vAction, rP)
	Put(rP, vArg2)
	PutConst(const_wordsSize, vArg3)
	Sigaction

	Raise

	PutConst(const_sigUnblock, vArg0)
	Get(vSignal, rP)
	AddConst(perSignal_only, rP)
	Put(rP, vArg1)
	PutConst(0, vArg2)
	Sigprocmask

	// The process has stopped and continued, or is pid 1. If the action was the
	// default already, another thread may be about to put the true one back.
	Address(vAction, rP)
	LoadPtr(const_actionHandler, rP, rA)
	IfZero(rA, done)
	Put(rP, vArg1)
	Pass(vSig, vArg0)
	Sigaction
	JMP	done

// Entry makes the nth entry point.
#define Entry(n, name) \
	TEXT name<>(SB), NOSPLIT|NOFRAME, $0; Const(n, rNumber); JMP handler<>(SB); \
	DATA ·entryPCs+(n*const_pointerSize)(SB)/const_pointerSize, $name<>(SB)

Entry(0, entry0); Entry(1, entry1); Entry(2, entry2); Entry(3, entry3)
Entry(4, entry4); Entry(5, entry5); Entry(6, entry6); Entry(7, entry7)
Entry(8, entry8); Entry(9, entry9); Entry(10, entry10); Entry(11, entry11)
Entry(12, entry12); Entry(13, entry13); Entry(14, entry14); Entry(15, entry15)
GLOBL	·entryPCs(SB), RODATA, $(const_entryPoints*const_pointerSize)
