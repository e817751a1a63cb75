//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package handler

import (
	"syscall"
	"unsafe"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

const RingSlots = ringSlots

// ClaimSlot does what a handler does before it writes a record. publish gives that any content.
func ClaimSlot() (publish func(mode Mode, entry, tid uint32, info [siginfo.Prefix]byte)) {
	reserve()
	s := &shared.ring[(shared.head.Add(1)-1)%ringSlots]
	return func(mode Mode, entry, tid uint32, info [siginfo.Prefix]byte) {
		s.mode, s.entry, s.tid, s.info = mode, entry, tid, info
		s.ready.Store(1)
	}
}

// Entry returns the entry point that was last installed for sig.
func Entry(sig syscall.Signal) uint32 { return uint32(actions[sig].entry) }

// Forwarding returns how many handlers have begun to forward sig, and how many have ended.
func Forwarding(sig syscall.Signal) (begun, ended uint32) {
	return bySignal[sig].forwarding.begun.Load(), bySignal[sig].forwarding.ended.Load()
}

// CountForwards has the handler count what it forwards of sig, as it does for an action with
// SA_RESETHAND, and call nothing.
func CountForwards(sig syscall.Signal) (count func() uint32) {
	p := &bySignal[sig].pairs[actions[sig].entry/2]
	p.call = callOnce
	p.calls.Store(1)
	return p.calls.Load
}

// PlaceTables has each table of the handler begin where place says. It comes before any Install.
func PlaceTables(place func(size uintptr) unsafe.Pointer) {
	shared.ring = (*[ringSlots]slot)(place(unsafe.Sizeof(*shared.ring)))
	shared.requests = (*[maxThreads + 1]request)(place(unsafe.Sizeof(*shared.requests)))
	shared.masks.Store((*ThreadMask)(place(unsafe.Sizeof([maxThreads + 1]ThreadMask{}))))
}
