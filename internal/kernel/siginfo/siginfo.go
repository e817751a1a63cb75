// Package siginfo turns each kernel's siginfo_t into one portable record.
package siginfo

import "syscall"

// Origin is what caused a signal.
type Origin uint8

const (
	Unknown Origin = iota
	Kill
	Queue
	Thread
	Kernel
	Timer
	Child
)

// Info is what the kernel told of one signal. PID and UID are -1 where it did
// not say.
type Info struct {
	Signal        syscall.Signal
	Origin        Origin
	FromTerminal  bool // a SIGTTIN or SIGTTOU, which it would not have sent had the thread blocked it
	Code          int32
	PID, UID      int32
	Value, Status int32
	Overrun       int32

	//lint:ignore U1000 Where there is no siginfo_t, nothing is decoded.
	rest rest // for sending it again
}

// Bare returns the Info of a signal of which only the number is known.
func Bare(sig syscall.Signal) Info { return Info{Signal: sig, PID: -1, UID: -1} }

// Prefix is how many bytes of a siginfo_t [Decode] needs, on any kernel.
const Prefix = 48

// Raw has room for any kernel's siginfo_t.
type Raw struct {
	_     [0]uint64 // alignment
	Bytes [136]byte
}
