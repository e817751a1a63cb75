package dispatch

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Source is a system's side of holds. Calls do not overlap, except that Sleep runs
// beside the others.
type Source interface {
	// Open comes before each hold, even one of no signal. Once it has worked, Sleep and Wake do.
	Open() error

	// Catch sets which signals are held and which are observed. A held signal has no effect,
	// and waits for Read. Once it is no longer held, the next Read has its last records.
	// The signals of anew are caught again, in case someone has replaced the handler.
	Catch(held, observed, anew signals.Set) error

	// Read returns what the handler has recorded, and one batch of the kernel's backlog of
	// these signals, the lowest first. It reports whether that backlog may have more. The
	// slices last until the next call of any method.
	Read(backlog signals.Set) (held, noted []siginfo.Info, more bool)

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

	// Raise gives signals that are no longer held their usual effect, before it returns. It
	// reports those that had one: they were not ignored, and did not fail.
	Raise(list []siginfo.Info) (heard signals.Set, err error)

	// PutBack appends list to the backlog, until that fails.
	PutBack(list []siginfo.Info) (Receipt, error)

	// Sleep returns when a held signal has come since it last did, or after Wake. So a
	// backlog is announced only once.
	Sleep()
	Wake()
}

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
