package dispatch

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Source is a system's side of holds. Calls do not overlap, except that Sleep runs
// beside the others.
type Source interface {
	// Open comes before each hold and section, even one of no signal. Once it has worked, Sleep
	// and Wake do.
	Open() error

	// Catch makes these the claims. A caught signal has no effect, and waits for Read. Once it
	// is no longer caught, the next Read has its last records. The signals of anew are caught
	// again, in case someone has replaced the handler. On return none of those, or of the newly
	// guarded, is still on its way to ending the process. What is guarded and not held is
	// recorded without a read of the backlog.
	Catch(c Claims, anew signals.Set) error

	// Read returns what the handler has recorded, and one batch of the kernel's backlog of
	// these signals, the lowest first. It reports whether that backlog may have more. The
	// slices last until the next call of any method.
	Read(backlog signals.Set) (held, noted []siginfo.Info, more bool)

	// Overflows reports whether n signals are more than the backlog can hold. It may answer
	// false for some that are.
	Overflows(n int) bool

	// Unsure and Await find what a thread has taken from the backlog, and the handler has yet
	// to record. Unsure returns the signals of set that may be there, now or by the next Read.
	// After that Read, Await waits for them. It returns those for which Read and Await must be
	// called again.
	Unsure(set signals.Set, scope Scope) signals.Set
	Await(unsure signals.Set, scope Scope) signals.Set

	// Later returns the job-control signals that have been sent since sig last was.
	Later(sig syscall.Signal) signals.Set

	// Merge drops the instances of a queued standard signal that threads are delivering now,
	// since a real mask would have merged them with it.
	Merge(sig syscall.Signal)

	// Blocked returns what the program blocks on this locked thread. Elsewhere runs f on another
	// locked thread, which blocks only what all do, and tells it that.
	Blocked() signals.Set
	Elsewhere(f func(blocked signals.Set) error) error

	// Raise gives signals that are no longer caught their usual effect, before it returns. It
	// reports those that had one: they were not ignored, and did not fail.
	Raise(list []siginfo.Info) (heard signals.Set, err error)

	// PutBack appends list to the backlog, until that fails.
	PutBack(list []siginfo.Info) (Receipt, error)

	// Sleep returns when a held signal has come since it last did, or after Wake. So a
	// backlog is announced only once.
	Sleep()
	Wake()

	// Exempt begins or ends the time in which the handler blocks nothing on this locked thread.
	// That runs out after very many signals, and lapses while their records are not read.
	Exempt(on bool)
	ExemptionLasts() bool

	// AwaitExempt tells how the exempt thread is getting on with the backlog of set.
	AwaitExempt(set signals.Set) Progress

	// Ignoring returns the signals of set that are ignored, or may be once they are released.
	Ignoring(set signals.Set) signals.Set

	// BeginExec keeps forks out, has the signals of set that wait for single threads recorded,
	// and blocks set on this thread. It may start threads, so that none is needed later. EndExec
	// follows if it has worked, and undoes all else that it and Confine have done.
	BeginExec(set signals.Set) error
	EndExec() error

	// Confine has every thread block that set, so that it stays in the backlog. The signals of
	// sent have just been put there. One that a thread has taken by then is recorded.
	Confine(sent signals.Set) error

	// Resend sets whether a thread that takes a signal of that set all the same, because it is
	// new, sends it back instead of recording it.
	Resend(on bool)
}

// Claims say what becomes of signals.
type Claims struct {
	Held     signals.Set // caught, for takers
	Guarded  signals.Set // caught, for sections, unless it is ignored
	Observed signals.Set // noted when it has its effect
}

// Caught returns the signals that are to have no effect for now.
func (c Claims) Caught() signals.Set { return c.Held.Union(c.Guarded) }

// Progress is the answer of [Source.AwaitExempt].
type Progress int

const (
	NotYet   Progress = iota // after a pause; ask again
	TookSome                 // the next Read has records
	TookAll                  // the backlog has none
	Stuck                    // it has taken none for long, as when its child is stuck before exec
)

// A Receipt tells how far a [Source.PutBack] has come.
type Receipt struct {
	Copies      []siginfo.Info // of the start of the list, as Read would give them
	LastInDoubt bool           // the kernel may have dropped the last copy
	Overtaken   bool           // a realtime signal from a sender may have got ahead of one
}

// A Scope says how far [Source.Await] looks, where it has to look at each thread.
type Scope int

const (
	Every  Scope = iota // thread
	Likely              // the thread that the kernel prefers, if all were looked at a moment ago
)
