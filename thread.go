package sigmask

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// Do runs f on a pinned thread with set blocked, and returns f's error. It then
// puts back the exact mask that it found, also after a panic or
// [runtime.Goexit]. Calls nest, and a [runtime.LockOSThread] of the caller's own
// stays in force.
//
// Do protects f's system calls, not the process: the kernel gives a signal for
// the process to some other thread. Use [Protect] for that. Goroutines that f
// starts run on other threads, and a child process that f starts inherits the
// mask.
func Do(set SigSet, f func() error) error {
	if f == nil {
		return setError("Do", set, errNilFunction)
	}
	runtime.LockOSThread()
	found, err := changeMask(kernel.Block, set.maskable())
	if err != nil {
		runtime.UnlockOSThread()
		return setError("Do", set, err)
	}
	scope, returned := thread.Enter(found), false
	defer func() {
		if !returned {
			kernel.Restored(restoreMask(scope.Leave(found)))
		}
	}()
	err = f()
	returned = true
	// Repeated here because a return through the deferred function is slow
	// after a system call.
	if restoreErr := kernel.Restored(restoreMask(scope.Leave(found))); restoreErr != nil {
		return errors.Join(err, setError("Do", set, restoreErr))
	}
	return err
}

var errNilFunction = fmt.Errorf("the function is nil: %w", syscall.EINVAL)

// changeMask changes this thread's mask, and returns the previous one. That is one
// system call, unless a hold has blocked signals of its own on some thread: those are
// not the program's to see or to clear, and package masks keeps them apart.
//
// The directive keeps the runtime from preempting it between Begin and a plain call. Resumed during
// an [Exec], that call would let in a signal which is to stay in the kernel's queue.
//
//go:nosplit
func changeMask(how kernel.How, set signals.Set) (old signals.Set, err error) {
	epoch, plain := masks.Begin()
	if !plain || how != kernel.Block && masks.ReadFirst() {
		return masks.Sigprocmask(how, set)
	}
	in, out := kernel.ToSigset(set), kernel.Sigset{}
	if errno := sigprocmask(how, &in, &out); errno != 0 {
		return old, errno
	}
	old = signals.Join(out[:])
	if !epoch.Lasts() {
		return epoch.Redo(how, set, old)
	}
	masks.Saw(old.Union(set))
	return old, nil
}

// restoreMask is changeMask for putting back a mask that it returned.
//
//go:nosplit
func restoreMask(mask signals.Set) error {
	in := kernel.ToSigset(mask)
	if epoch, plain := masks.Begin(); plain && sigprocmask(kernel.SetMask, &in, nil) == 0 && epoch.Lasts() {
		return nil
	}
	_, err := masks.Sigprocmask(kernel.SetMask, mask)
	return err
}

// maskable leaves out what no mask may have.
func (s SigSet) maskable() signals.Set {
	return s.bits.Minus(signals.Private()).Minus(signals.Unblockable())
}

// A Thread is an operating-system thread that a goroutine has pinned.
//
// It belongs to that goroutine. Called from another, every method but
// [Thread.Kill] changes nothing and returns an error that matches
// [syscall.EPERM]; after [Thread.Unpin] the error matches [syscall.ESRCH].
//
// The methods know their caller by its thread id. So do not use a Thread whose
// goroutine has ended without Unpin: if the kernel gives that id to a new thread, a
// call from that one is accepted, and changes its mask. Only Kill is proof against that.
type Thread struct{ pin thread.Pin }

// Pin locks the calling goroutine to its thread until [Thread.Unpin]. Pins nest
// with each other and with [Do]. A goroutine that ends without Unpin takes its
// thread with it, so no other goroutine meets the mask.
func Pin() (*Thread, error) {
	runtime.LockOSThread()
	found, err := changeMask(kernel.Block, signals.Set{})
	if err != nil {
		runtime.UnlockOSThread()
		return nil, opError("Pin", err)
	}
	t := new(Thread)
	t.pin.Begin(found)
	return t, nil
}

// Unpin puts back the exact mask that [Pin] found, and unlocks the goroutine. If
// the mask cannot be put back, the goroutine stays locked. A second Unpin does
// nothing.
func (t *Thread) Unpin() error { return opError("Unpin", t.pin.End(restoreMask)) }

// How says what [Thread.Sigprocmask] does with its set. The values are the same
// on every system.
type How int

const (
	Block   How = iota + 1 // add the set to the mask: SIG_BLOCK
	Unblock                // take the set out of the mask: SIG_UNBLOCK
	SetMask                // make the set the mask: SIG_SETMASK
)

// Sigprocmask changes the thread's mask, as pthread_sigmask does, and stores the
// previous mask in old unless that is nil. set and old may be the same. With a
// nil set it only reads, and does not look at how; otherwise an unknown how is
// [syscall.EINVAL]. A call that fails changes neither the mask nor old.
//
// SIGKILL, SIGSTOP and the C library's private signals are left out without an
// error. If the change unblocks pending signals, at least one is delivered
// before the call returns.
func (t *Thread) Sigprocmask(how How, set, old *SigSet) error {
	var s SigSet
	if set == nil {
		how = Block
	} else if s = *set; how < Block || how > SetMask {
		return setError("Sigprocmask", s, fmt.Errorf("how is %d, not Block, Unblock or SetMask: %w", how, syscall.EINVAL))
	}
	previous, err := t.change("Sigprocmask", how, s)
	if err == nil && old != nil {
		*old = previous
	}
	return err
}

// Block adds set to the thread's mask, and returns the previous mask.
func (t *Thread) Block(set SigSet) (old SigSet, err error) { return t.change("Block", Block, set) }

// Unblock takes set out of the thread's mask, and returns the previous mask.
func (t *Thread) Unblock(set SigSet) (old SigSet, err error) {
	return t.change("Unblock", Unblock, set)
}

// SetMask makes set the thread's mask, and returns the previous mask.
func (t *Thread) SetMask(set SigSet) (old SigSet, err error) {
	return t.change("SetMask", SetMask, set)
}

// Mask returns the thread's mask.
func (t *Thread) Mask() (SigSet, error) { return t.change("Mask", Block, SigSet{}) }

func (t *Thread) change(op string, how How, set SigSet) (old SigSet, err error) {
	if err = t.pin.Check(); err == nil {
		old.bits, err = changeMask(kernel.How(how), set.maskable())
	}
	if err != nil {
		return SigSet{}, setError(op, set, err)
	}
	return old, nil
}

// Pending returns the signals that the thread blocks and that are pending for it
// or for the process, as sigpending does. Linux keeps a blocked signal that is
// ignored; the BSDs and macOS discard it. macOS reports only this thread's.
func (t *Thread) Pending() (SigSet, error) {
	mask, err := t.change("Pending", Block, SigSet{})
	if err != nil {
		return SigSet{}, err
	}
	pending, err := kernel.Sigpending()
	return SigSet{pending.Union(hold.Kept())}.Intersect(mask), opError("Pending", err)
}

// Wait takes one signal of set, as sigwaitinfo does, and runs no handler for it.
// The thread must block all of set; otherwise the error names the rest and
// matches [syscall.EINVAL].
//
// Once ctx has ended, Wait returns an error that matches ctx.Err(), so a
// deadline makes it sigtimedwait. A Wait that returns an error has taken nothing.
//
// It is for signals sent to this thread. One sent to the process mostly goes to
// another thread: wait for those with [Held.Wait].
//
// To end a Wait or a [Thread.Suspend] when ctx ends, the package sends the thread a
// SIGPROF, which no profiler sees.
func (t *Thread) Wait(ctx context.Context, set SigSet) (Info, error) {
	mask, err := t.change("Wait", Block, SigSet{})
	if err != nil {
		return noInfo, err
	}
	if open := set.maskable().Minus(mask.bits); !open.Empty() {
		return noInfo, opError("Wait", fmt.Errorf("the thread does not block %s: %w", signals.Names(open), syscall.EINVAL))
	}
	t.pin.BeginWait(set.maskable())
	info, err := thread.Wait(ctx, set.maskable(), func() (siginfo.Info, bool) { return hold.TakeKept(set.maskable()) })
	t.pin.EndWait(info.Signal)
	if err != nil {
		return noInfo, setError("Wait", set, err)
	}
	return newInfo(&info), nil
}

// Suspend makes mask the thread's mask, waits until a signal's handler has run
// on the thread, and puts the mask back, as sigsuspend does. It then returns
// nil. Once ctx has ended, it returns an error that matches ctx.Err().
//
// The handler is the Go runtime's, so the signal goes on to [os/signal]. SIGPROF
// ends the wait whatever mask says: as in C, call Suspend in a loop.
func (t *Thread) Suspend(ctx context.Context, mask SigSet) error {
	err := t.pin.Check()
	if err == nil {
		t.pin.BeginWait(signals.Set{})
		err = thread.Suspend(ctx, mask.maskable())
		t.pin.EndWait(0)
	}
	return setError("Suspend", mask, err)
}

// Kill sends sig to the thread, as pthread_kill does. It works from any
// goroutine. Signal 0 only checks. After [Thread.Unpin], or once the thread has
// ended with its goroutine, the error matches [syscall.ESRCH]: Kill never
// reaches a thread that has been unpinned, or a later one with the same id.
func (t *Thread) Kill(sig os.Signal) error {
	n, err := numberOrZero("Kill", sig)
	if err != nil {
		return err
	}
	return setError("Kill", SigSet{signals.One(n)}, t.pin.Kill(n))
}
