package proc

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// status is what a thread's status file says of signals.
type status struct {
	state                                     byte
	queued                                    int // for all processes of the user
	threads                                   int // of the process
	ended                                     bool
	pending, shared, blocked, ignored, caught signals.Set
}

var errNoSets = fmt.Errorf("this procfs does not show signal masks: %w", errors.ErrUnsupported)

// parseStatus reads a status file. If that has no signal sets, the state comes with the
// error. The kernel escapes newlines in the thread's name, so a name cannot pose as a line.
func parseStatus(text string) (status, error) {
	// A thread caught in its last moment shows empty sets and no siblings.
	state, _ := field(text, "State")
	threads, _ := field(text, "Threads")
	var s status
	s.threads, _ = strconv.Atoi(threads)
	if strings.HasPrefix(state, "Z") || strings.HasPrefix(state, "X") || threads == "0" {
		return status{state: 'X', threads: s.threads, ended: true}, nil
	}
	if state != "" {
		s.state = state[0]
	}
	queue, _ := field(text, "SigQ")
	queued, _, _ := strings.Cut(queue, "/")
	s.queued, _ = strconv.Atoi(queued)
	var sets [5]signals.Set
	for i, key := range [...]string{"SigBlk", "SigPnd", "ShdPnd", "SigIgn", "SigCgt"} {
		value, found := field(text, key)
		if !found {
			return s, errNoSets
		}
		if sets[i], found = parseMask(value); !found {
			return status{}, fmt.Errorf("the %s line of procfs is not a signal set: %.40q", key, value)
		}
	}
	s.blocked, s.pending, s.shared, s.ignored, s.caught = sets[0], sets[1], sets[2], sets[3], sets[4]
	return s, nil
}

// parseMask reads a set in hexadecimal, of 64 bits or on MIPS 128.
func parseMask(value string) (_ signals.Set, ok bool) {
	cut := max(len(value)-16, 0)
	low, err := strconv.ParseUint(value[cut:], 16, 64)
	high, highErr := strconv.ParseUint("0"+value[:cut], 16, 64)
	return signals.Join([]uint64{low, high}), err == nil && highErr == nil && (len(value) == 16 || len(value) == 32)
}

func field(text, key string) (value string, found bool) {
	_, value, found = strings.Cut(text, "\n"+key+":")
	value, _, _ = strings.Cut(value, "\n")
	return strings.TrimSpace(value), found
}

// checkProcfs returns an error unless the ids in /proc are those of this process's PID
// namespace. NSpid has this process's id in each namespace from that of procfs down.
func checkProcfs() error {
	text, err := os.ReadFile("/proc/self/status")
	if err != nil {
		return fmt.Errorf("procfs is missing, or belongs to another PID namespace: %w", err)
	}
	id, _ := field(string(text), "Pid")
	ids, _ := field(string(text), "NSpid")
	if id != strconv.Itoa(int(kernel.MainThread())) || len(strings.Fields(ids)) > 1 {
		return fmt.Errorf("procfs belongs to another PID namespace: %w", errors.ErrUnsupported)
	}
	return nil
}
