package kernel

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/go-sigmask/sigmask/internal/signals"
)

// status is what a thread's status file says of signals.
type status struct {
	ended                                     bool
	pending, shared, blocked, ignored, caught signals.Set
}

// parseStatus reads a status file. The kernel escapes newlines in the thread's
// name, so a name cannot pose as a line.
func parseStatus(text string) (status, error) {
	field := func(key string) (value string, found bool) {
		_, value, found = strings.Cut(text, "\n"+key+":")
		value, _, _ = strings.Cut(value, "\n")
		return strings.TrimSpace(value), found
	}
	// A thread caught in its last moment shows empty sets and no siblings.
	state, _ := field("State")
	threads, _ := field("Threads")
	if strings.HasPrefix(state, "Z") || strings.HasPrefix(state, "X") || threads == "0" {
		return status{ended: true}, nil
	}
	var s status
	for _, line := range []struct {
		key string
		set *signals.Set
	}{{"SigBlk", &s.blocked}, {"SigPnd", &s.pending}, {"ShdPnd", &s.shared}, {"SigIgn", &s.ignored}, {"SigCgt", &s.caught}} {
		value, found := field(line.key)
		if !found {
			return status{}, fmt.Errorf("this procfs has no %s line: %w", line.key, errors.ErrUnsupported)
		}
		b, err := hex.DecodeString(value)
		if err != nil || len(b) != 8 && len(b) != 16 {
			return status{}, fmt.Errorf("the %s line of procfs is not a signal set: %.40q", line.key, value)
		}
		var wide [16]byte
		copy(wide[16-len(b):], b)
		*line.set = signals.Join([]uint64{binary.BigEndian.Uint64(wide[8:]), binary.BigEndian.Uint64(wide[:8])})
	}
	return s, nil
}
