// The signal handler, written once for every machine. It is a C function of
// (signal, siginfo, ucontext), and may run on any thread at any moment, so it
// touches nothing of the Go runtime. shared.go describes its data, and system.h
// its locals and system calls.
//
//	if this is a forked child: forward
//	hasInfo = the last two arguments are the kernel's
//	block all signals until the end, if the action may not have
//	if sig is SIGCONT or a stop signal: stamp it, and wake the reader
//
//	choose, by the mode:
//	Forward         count in; forward
//	Note            count in; record unless the ring has a note of sig; forward
//	answer          if this thread has a request, update its mask; else forward
//	Record          record unless the ring has a record from this entry point; wake
//	Terminal        as Block if the terminal sent it, else as Record
//	Block, PutBack  without hasInfo: count in; add one to the unrecorded; wake
//	                add sig to the mask in the ucontext, unless the thread is exempt
//	                record, unless PutBack can send it again; wake
//
//	count in:
//		begin a stretch, which lasts until the handler leaves or chooses again
//		if the mode has changed, choose again
//	record:
//		claim a slot; if the mode has changed, leave it empty and choose again
//		fill it in, and mark it ready
//	forward:
//		call the Go runtime's handler, or jump to any other, or do nothing, or take the
//		default action: install SIG_DFL, raise sig, unblock it, and put the action back
//
// Go's atomic operations are sequentially consistent, and Count is a full barrier.
// What each barrier here pairs with:
//
//	1  Count, then load the mode. SetMode stores the mode, then Read or AwaitForwarded
//	   loads the count. So either that waits for this signal, or the handler sees the new mode.
//	2  See a slot free, then write it. Read copies the slot, then clears ready.
//	3  Write a slot, then set ready. Read sees ready, then copies the slot. The same
//	   goes for a stamp or a count, and the flag news.
//	4  Set news, then load asleep. Sleep sets asleep, then loads news and head. So
//	   either it does not sleep, or the handler wakes it. For head, 1 is the barrier.
//	5  Set answering, then clear tid. AwaitInterrupts loads tid, then answering, so it
//	   never finds both clear too soon.
//	6  Clear tid, then load what to block and drop. Its caller stores those, then
//	   Interrupt loads tid. So either this answer sees them, or another is asked for.
//	7  Write the ThreadMask, then clear answering, for which AwaitInterrupts waits.
//	8  Write the ThreadMask, then Count. Go loads MaskChanges, then the ThreadMask.
//
// The file that includes this one defines five registers: rS, rP and rQ for
// pointers, rA and rB for 32-bit values. And these:
//
//	rNumber                 a register that is free at entry
//	Enter, Leave            fill the first four locals, and save what C expects kept; return
//	TailCall                restore the arguments, and go on at the C function rP
//	CallFunction            call the C function rP with the arguments, which clobbers the five
//	Call(name)              make a system call, which clobbers the five and sets rA,
//	                        on Linux to -errno if it fails
//	Get(v, r), Put(r, v), Address(v, r)   load, store or point at a local
//	Shared                  rS = &shared
//	Load(off, p, r), Store(r, off, p), LoadPtr(off, p, r), Const(n, r)
//	Add(a, p), AddConst(n, r), Shift(n, r), And(a, r), Or(a, r), Xor(a, r)
//	IfEqual(a, b, label), IfZero(a, label), IfNotZero(a, label)   may look at only 32 bits
//	IfBelow(a, b, label)    unsigned, and as wide as a pointer
//	Count(off, p)           rA = p[off]++, atomically and as a full barrier
//	Fence                   a full barrier

#define Pass(v, to) Get(v, rA); Put(rA, to)
#define PutConst(n, to) Const(n, rA); Put(rA, to)
#define StoreConst(n, off, p) Const(n, rA); Store(rA, off, p)
#define IfIs(n, label) Const(n, rB); IfEqual(rA, rB, label)
#define IfNil(p, label) Const(1, rB); IfBelow(p, rB, label)
#define Remove(a, r) Or(a, r); Xor(a, r)
#define LoadMode Get(vSignal, rP); Load(perSignal_mode, rP, rA)
#define IfSameMode(label) LoadMode; Get(vMode, rB); IfEqual(rA, rB, label)
#define Copy(off) Load(off, rQ, rA); Store(rA, (slot_info+off), rP)
#define Publish Get(vSlot, rP); Fence; StoreConst(1, slot_ready, rP) // 3
#define Announce Shared; Fence; StoreConst(1, state_news, rS); Fence // 3, 4

// IfFailed tells -errno from a pid by a high bit.
#define IfFailed(label) Const(0x40000000, rB); And(rA, rB); IfNotZero(rB, label)

// IfFar jumps unless the local v points into the callers' frames on this stack.
#define IfFar(v, label) \
	Address(vSig, rP); Get(v, rQ); IfBelow(rQ, rP, label); \
	AddConst(-const_frameReach, rQ); IfBelow(rP, rQ, label)

// Wake wakes the reader, if it sleeps. The label next must follow it.
#define Wake(next) \
	Shared; Load(state_asleep, rS, rA); IfZero(rA, next); StoreConst(0, state_asleep, rS); \
	Load(state_wakeFD, rS, rA); Put(rA, vArg0); Put(rS, vArg1); PutConst(8, vArg2); Write

// Unshield puts back the mask that the handler began with, if it has changed that. The
// label next must follow it.
#define Unshield(next) \
	Get(vShielded, rA); IfZero(rA, next); PutConst(0, vShielded); Address(vMask, rP); SetMask(const_sigSetmask)

// CountOut ends the stretch that the handler is in. Outside any, that is vScratch.
#define NoStretch Address(vScratch, rP); Put(rP, vStretch)
#define CountOut Get(vStretch, rP); Count(stretch_ended, rP); NoStretch

// SetMask applies the set at rP to this thread's mask.
#define SetMask(how) \
	Put(rP, vArg1); PutConst(how, vArg0); PutConst(0, vArg2); PutConst(const_wordsSize, vArg3); Sigprocmask

TEXT handler<>(SB), NOSPLIT|NOFRAME, $0
	Enter
	PutConst(0, vShielded)
	NoStretch
	Get(vSig, rA)
	Const(const_maxSignal, rB)
	IfBelow(rB, rA, done)
	Shared
	LoadPtr(state_signals, rS, rP)
	Shift(const_signalShift, rA)
	Add(rA, rP)
	Put(rP, vSignal)

	LoadPtr(perSignal_pairs, rP, rQ)
	Get(vNumber, rA)
	Const(1, rB)
	And(rA, rB)
	Xor(rB, rA)
	Shift((const_pairShift-1), rA)
	Add(rA, rQ)
	Put(rQ, vPair)
	Shift(2, rB)
	Add(rB, rQ)
	AddConst(pair_inRing, rQ)
	Put(rQ, vInRing)

// A forked child has the handler and the modes, but holds and observes nothing, and
// may have reused the descriptor. If a filter refuses these calls, this is no child.

	Getpid
	Put(rA, vPID)
#ifdef LINUX
	IfFailed(checkFrame)
#endif
	Shared
	Load(state_pid, rS, rB)
	IfEqual(rA, rB, samePID)
	JMP	forward
samePID:
#ifdef LINUX
	// A child in a new PID namespace can have the same pid: see own in calls_linux.go. The
	// modes that forward do it no harm, so they are spared the call.
	Load(state_owned, rS, rA)
	IfZero(rA, checkFrame)
	LoadMode
	Load(perSignal_isJobControl, rP, rB)
	IfNotZero(rB, checkOwner)
	IfZero(rA, checkFrame)
	IfIs(const_Note, checkFrame)
checkOwner:
	Load(state_wakeFD, rS, rA)
	Put(rA, vArg0)
	PutConst(const_getOwner, vArg1)
	Call(const_sysFcntl)
	IfZero(rA, forward)
	AddConst(const_badDescriptor, rA)
	IfZero(rA, forward)
#endif

// The last two arguments can be anything: signal(3) puts a saved handler back without
// SA_SIGINFO, and a handler that chains to this one may pass only the number.

checkFrame:
	PutConst(1, vHasInfo)
#ifdef IfOwnAction
	IfOwnAction(checked)
#endif
	IfFar(vCtx, noInfo)
	IfFar(vInfo, noInfo)
	Get(vInfo, rQ)
	Load(0, rQ, rA)
	Get(vSig, rB)
	IfEqual(rA, rB, plausible)
	JMP	noInfo
plausible:
#ifdef LINUX
	// Without SA_SIGINFO, Linux may point at what an earlier signal left on the stack.
	Put(rB, vArg0)
	PutConst(0, vArg1)
	Address(vAction, rP)
	Put(rP, vArg2)
	PutConst(const_wordsSize, vArg3)
	Sigaction
	IfNotZero(rA, checked)
	Address(vAction, rP)
	LoadPtr(const_actionHandler, rP, rA)
	Const((const_ignore+1), rB)
	IfBelow(rA, rB, checked) // it has changed since, and tells nothing
	LoadFlags(const_actionFlags, rP, rA)
	Const(const_saSiginfo, rB)
	And(rB, rA)
	IfZero(rA, noInfo)
#endif
checked:
	Get(vPair, rP)
	Load(pair_exposed, rP, rA)
	IfZero(rA, stamp)
	JMP	shield
noInfo:
	PutConst(0, vHasInfo)
shield:
	// Another handler on top of this one might leave by siglongjmp, and Read would
	// wait for ever for what this one had begun.
	PutConst(const_sigBlock, vArg0)
	Shared
	AddConst(state_signature, rS)
	Put(rS, vArg1)
	Address(vMask, rP)
	Put(rP, vArg2)
	PutConst(const_wordsSize, vArg3)
	Sigprocmask
	IfNotZero(rA, stamp)
	PutConst(1, vShielded)

// SIGCONT and the stop signals discard each other, held or not, so their order counts.

stamp:
	Get(vSignal, rP)
	Load(perSignal_isJobControl, rP, rA)
	IfZero(rA, choose)
	Shared
	Count(state_jobControl, rS)
	AddConst(1, rA)
	Store(rA, perSignal_lastArrival, rP)
	Announce
	Wake(choose)

choose:
	CountOut
	PutConst(0, vTID)
	LoadMode
	Put(rA, vMode)
	IfIs(const_answer, interrupt)
	IfIs(const_Record, merge)
	AddConst(perSignal_forwarding, rP)
	Put(rP, vArg0)
	IfZero(rA, countIn)
	IfIs(const_Note, countIn)
	Get(vHasInfo, rB)
	IfNotZero(rB, canBlock)
	IfIs(const_Terminal, merge)
	Shared
	AddConst(state_unrecording, rS)
	Put(rS, vArg0)
countIn:
	Get(vArg0, rP)
	Put(rP, vStretch)
	Count(stretch_begun, rP) // 1
	IfSameMode(countedIn)
	JMP	choose
countedIn:
	IfZero(rA, forward)
	IfIs(const_Note, note)

	// With no ucontext to block it in, a flood would fill the ring. But there is nothing to
	// record beyond the number, so a count will do.
	Count(perSignal_unrecorded, rP)
	Announce
	JMP	wake
canBlock:
	IfIs(const_Terminal, terminal)
toBlock:
	GetTID
	JMP	claimSlot
terminal:
	Get(vInfo, rQ)
	Load(const_codeOffset, rQ, rA)
	IfIs(const_TerminalCode, toBlock)
merge:
	// Threads that race here add a record each, which the reader merges.
	Get(vInRing, rQ)
	Load(0, rQ, rA)
	IfNotZero(rA, done)
	JMP	claimSlot
note:
	Load(perSignal_noteInRing, rP, rA)
	IfNotZero(rA, forward)

// Record the signal.

claimSlot:
	Shared
	Count(state_head, rS) // 1
	Const((const_ringSlots-1), rB)
	And(rB, rA)
	Shift(const_slotShift, rA)
	LoadPtr(state_ring, rS, rQ)
	Add(rA, rQ)
	Put(rQ, vSlot)
full:
	Load(slot_ready, rQ, rA)
	IfNotZero(rA, full)
	Fence // 2
	StoreConst(0, slot_mode, rQ)
	IfSameMode(sameMode)
	Publish
	JMP	choose
sameMode:
	IfIs(const_Note, markNote)
	Get(vTID, rA)
	IfZero(rA, markRecord)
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
markNote:
	StoreConst(1, perSignal_noteInRing, rP)
	JMP	record
markRecord:
	Get(vInRing, rQ)
	StoreConst(1, 0, rQ)
	JMP	record
blocked:
	Get(vMode, rA)
	IfIs(const_PutBack, putBack)
	JMP	record
putBack:
	SendAgain
	IfZero(rA, publish)
record:
	Get(vSlot, rP)
	Get(vMode, rA)
	Store(rA, slot_mode, rP)
	Get(vTID, rA)
	Store(rA, slot_tid, rP)
	Get(vSig, rA)
	Store(rA, slot_info, rP)
	Get(vHasInfo, rB)
	Shift(const_hasInfoShift, rB)
	Get(vNumber, rA)
	Or(rB, rA)
	Store(rA, slot_entry, rP)
	IfZero(rB, publish)
	Get(vInfo, rQ)
	Copy(4); Copy(8); Copy(12); Copy(16); Copy(20); Copy(24)
	Copy(28); Copy(32); Copy(36); Copy(40); Copy(44)
publish:
	Publish
	Get(vMode, rA)
	IfIs(const_Note, forward)
wake:
	Wake(done)
done:
	CountOut
	Unshield(leave)
leave:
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
	Fence // 5
	StoreConst(0, request_tid, rP)
	Fence // 6
	Get(vHasInfo, rA)
	IfZero(rA, answered)
	Load(state_blockAll, rS, rA)
	AddConst(state_none, rS)
	IfZero(rA, chosen)
	AddConst((state_blockable-state_none), rS)
chosen:
	Put(rS, vNew)
	JMP	findMask
answered:
	Get(vRequest, rP)
	Fence // 7
	StoreConst(0, request_answering, rP)
	JMP	done

// Change the mask that the thread returns to, as ThreadMask describes. The set at vNew
// is to be added.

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
	IfEqual(rQ, rS, answered) // 32 bits will do: every set is in the same data segment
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
	Load(0, rQ, rA)
	Remove(rB, rA)
	Store(rA, 0, rQ)
	Load(ThreadMask_past, rP, rS)
	Remove(rA, rS)
	Or(rB, rS)
	Store(rS, ThreadMask_past, rP)

	// Take out of added what Drop has asked for, and mark that as done.
	Load(ThreadMask_asked, rP, rA)
	Load(ThreadMask_done, rP, rS)
	Store(rA, ThreadMask_done, rP)
	Xor(rS, rA)
	Remove(rA, rB)

	// Put in the new bits, and keep what is blockable and not the program's.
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

	AddConst(4, rP)
	AddConst(4, rQ)
	Get(vWord, rA)
	AddConst(4, rA)
	Put(rA, vWord)
	IfIs(const_wordsSize, lastWord)
	JMP	nextWord
lastWord:
	Shared
	Count(state_maskChanges, rS) // 8
	AddConst(1, rA)
	Get(vArg0, rP)
	Store(rA, ThreadMask_changed, rP)
changed:
	Get(vRequest, rP)
	IfNil(rP, blocked)
	JMP	answered

// Do what the replaced action would have done.

forward:
	Get(vPair, rP)
	Load(pair_call, rP, rA)
	IfZero(rA, noCall)
	IfIs(const_callAlways, call)
	Count(pair_calls, rP)
	IfNotZero(rA, noCall)
call:
	Unshield(unshielded)
unshielded:
	Get(vPair, rP)
	Load(pair_returns, rP, rA)
	IfZero(rA, jump)
	LoadPtr(pair_function, rP, rP)
	CallFunction
	JMP	done
jump:
	// Any other function may leave by siglongjmp or sigreturn.
	Get(vSignal, rP)
	StoreConst(1, perSignal_jumped, rP)
	CountOut
	Get(vPair, rP)
	LoadPtr(pair_function, rP, rP)
	TailCall
noCall:
	Load(pair_byDefault, rP, rA)
	IfZero(rA, done)

	// Go code must not take SIG_DFL for the program's choice meanwhile. A child of vfork
	// shares the counts, and may die before it is through, so it counts in its frame.
	Getpid
	Put(rA, vPID)
	Shared
	Load(state_pid, rS, rB)
	Get(vSignal, rP)
	AddConst(perSignal_defaulting, rP)
	IfEqual(rA, rB, byDefault)
	Address(vScratch, rP)
byDefault:
	Put(rP, vDefault)
	Count(stretch_begun, rP)
	Pass(vSig, vArg0)
	AddConst(state_defaultAction, rS)
	Put(rS, vArg1)
	Address(vAction, rP)
	Put(rP, vArg2)
	PutConst(const_wordsSize, vArg3)
	Sigaction
	IfNotZero(rA, returned) // raising would only come back here

	WatchForStop
	Raise
	Get(vSignal, rP)
	AddConst(perSignal_only, rP)
	SetMask(const_sigUnblock)
	AwaitStop

	// The process has stopped and continued, or is pid 1. If the action was the
	// default already, another thread may be about to put the true one back.
	Get(vSignal, rP)
	AddConst(perSignal_only, rP)
	SetMask(const_sigBlock)
	Address(vAction, rP)
	LoadPtr(const_actionHandler, rP, rQ)
	IfNil(rQ, returned)
	Put(rP, vArg1)
	Pass(vSig, vArg0)
	Sigaction
returned:
	Get(vDefault, rP)
	Count(stretch_ended, rP)
	JMP	done

// Entry makes the nth entry point.
#define Entry(n, name) \
	TEXT name<>(SB), NOSPLIT|NOFRAME, $0; Const(n, rNumber); JMP handler<>(SB); \
	DATA ·entryPCs+(n*const_pointerSize)(SB)/const_pointerSize, $name<>(SB)

Entry(0, entry0); Entry(1, entry1); Entry(2, entry2); Entry(3, entry3); Entry(4, entry4); Entry(5, entry5); Entry(6, entry6); Entry(7, entry7)
Entry(8, entry8); Entry(9, entry9); Entry(10, entry10); Entry(11, entry11); Entry(12, entry12); Entry(13, entry13); Entry(14, entry14); Entry(15, entry15)
Entry(16, entry16); Entry(17, entry17); Entry(18, entry18); Entry(19, entry19); Entry(20, entry20); Entry(21, entry21); Entry(22, entry22); Entry(23, entry23)
Entry(24, entry24); Entry(25, entry25); Entry(26, entry26); Entry(27, entry27); Entry(28, entry28); Entry(29, entry29); Entry(30, entry30); Entry(31, entry31)
Entry(32, entry32); Entry(33, entry33); Entry(34, entry34); Entry(35, entry35); Entry(36, entry36); Entry(37, entry37); Entry(38, entry38); Entry(39, entry39)
Entry(40, entry40); Entry(41, entry41); Entry(42, entry42); Entry(43, entry43); Entry(44, entry44); Entry(45, entry45); Entry(46, entry46); Entry(47, entry47)
Entry(48, entry48); Entry(49, entry49); Entry(50, entry50); Entry(51, entry51); Entry(52, entry52); Entry(53, entry53); Entry(54, entry54); Entry(55, entry55)
Entry(56, entry56); Entry(57, entry57); Entry(58, entry58); Entry(59, entry59); Entry(60, entry60); Entry(61, entry61); Entry(62, entry62); Entry(63, entry63)
Entry(64, entry64); Entry(65, entry65); Entry(66, entry66); Entry(67, entry67); Entry(68, entry68); Entry(69, entry69); Entry(70, entry70); Entry(71, entry71)
Entry(72, entry72); Entry(73, entry73); Entry(74, entry74); Entry(75, entry75); Entry(76, entry76); Entry(77, entry77); Entry(78, entry78); Entry(79, entry79)
Entry(80, entry80); Entry(81, entry81); Entry(82, entry82); Entry(83, entry83); Entry(84, entry84); Entry(85, entry85); Entry(86, entry86); Entry(87, entry87)
Entry(88, entry88); Entry(89, entry89); Entry(90, entry90); Entry(91, entry91); Entry(92, entry92); Entry(93, entry93); Entry(94, entry94); Entry(95, entry95)
Entry(96, entry96); Entry(97, entry97); Entry(98, entry98); Entry(99, entry99); Entry(100, entry100); Entry(101, entry101); Entry(102, entry102); Entry(103, entry103)
Entry(104, entry104); Entry(105, entry105); Entry(106, entry106); Entry(107, entry107); Entry(108, entry108); Entry(109, entry109); Entry(110, entry110); Entry(111, entry111)
Entry(112, entry112); Entry(113, entry113); Entry(114, entry114); Entry(115, entry115); Entry(116, entry116); Entry(117, entry117); Entry(118, entry118); Entry(119, entry119)
Entry(120, entry120); Entry(121, entry121); Entry(122, entry122); Entry(123, entry123); Entry(124, entry124); Entry(125, entry125); Entry(126, entry126); Entry(127, entry127)
GLOBL	·entryPCs(SB), RODATA, $(const_entryPoints*const_pointerSize)
