//go:build !unix

package signals

import (
	"syscall"
)

const RTMin, RTMax, Preempt = 0, 0, 0

// Private returns the signals that the C library keeps for itself: none.
func Private() Set { return Set{} }

// Unblockable returns the signals that no mask or handler affects.
func Unblockable() Set { return One(syscall.SIGKILL) }

// JobControl returns SIGCONT and the stop signals: none.
func JobControl() Set { return Set{} }

// Discards returns the pending signals that are discarded when sig is sent: none.
func Discards(syscall.Signal) Set { return Set{} }

func standardName(sig syscall.Signal) string { return names[sig] }

func alias(string) syscall.Signal { return 0 }
