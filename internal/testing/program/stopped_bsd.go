//go:build freebsd || openbsd || darwin

package program

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// stopped reads the state in the struct kinfo_proc of a 64-bit kernel.
func stopped(t *testing.T, pid int) bool {
	const sstop, byPID, openbsdSize = 4, 1, 616
	name, args, stateAt := "kern.proc.pid", []int{pid}, 36
	switch runtime.GOOS {
	case "freebsd":
		stateAt = 388
	case "openbsd":
		name, args, stateAt = "kern.proc", []int{byPID, pid, openbsdSize, 1}, 304
	}
	record, err := unix.SysctlRaw(name, args...)
	kt.Must(t, err)
	return record[stateAt] == sstop
}
