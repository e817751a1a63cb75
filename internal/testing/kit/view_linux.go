package kit

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

var statusLine = regexp.MustCompile(`(?m)^(Sig...|ShdPnd):\t([0-9a-f]+)$`)

// ViewOf returns the View of process pid.
func ViewOf(t testing.TB, pid int) View {
	t.Helper()
	paths, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", pid))
	Must(t, err)
	v := View{Threads: make(map[int]ThreadView)}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			continue // the thread has ended
		}
		sets := make(map[string]sigmask.SigSet)
		for _, m := range statusLine.FindAllStringSubmatch(string(text), -1) {
			n, _ := new(big.Int).SetString(m[2], 16)
			sets[m[1]] = fromBits(n.BitLen(), func(i int) bool { return n.Bit(i) == 1 })
		}
		Equal(t, "signal lines in "+path, len(sets), 5)
		id, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
		v.Threads[id] = ThreadView{sets["SigBlk"], sets["SigPnd"]}
		if id == pid {
			v.Pending, v.Ignored, v.Caught = sets["ShdPnd"], sets["SigIgn"], sets["SigCgt"]
		}
	}
	return v
}

func askMask(t testing.TB) sigmask.SigSet {
	var mask unix.Sigset_t
	Must(t, unix.PthreadSigmask(unix.SIG_BLOCK, nil, &mask))
	return fromBits(64, func(i int) bool { return mask.Val[i/strconv.IntSize]>>(i%strconv.IntSize)&1 == 1 })
}

// Sleeping reports whether the kernel has put a thread of this process to sleep.
func Sleeping(t testing.TB, id int) bool {
	text, err := os.ReadFile(fmt.Sprintf("/proc/self/task/%d/status", id))
	Must(t, err)
	return regexp.MustCompile(`(?m)^State:\tS`).Match(text)
}

// LimitQueue makes the kernel's signal queue small, where that can be done. A user whose
// limit is small already keeps half of it for the tests that run beside this one.
func LimitQueue(t testing.TB, n uint64) {
	if GVisor {
		return // see [Backlog]
	}
	var limit syscall.Rlimit
	Must(t, syscall.Getrlimit(unix.RLIMIT_SIGPENDING, &limit))
	limit.Cur = min(n, limit.Max/2)
	Must(t, syscall.Setrlimit(unix.RLIMIT_SIGPENDING, &limit))
}
