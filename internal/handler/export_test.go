//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package handler

import "github.com/go-sigmask/sigmask/internal/kernel/siginfo"

const RingSlots = ringSlots

// PutInRing adds a record with any content.
func PutInRing(mode Mode, entry, tid uint32, info [siginfo.Prefix]byte) {
	reserve()
	s := &shared.ring[(shared.head.Add(1)-1)%ringSlots]
	s.mode, s.entry, s.tid, s.info = mode, entry, tid, info
	s.ready.Store(1)
}
