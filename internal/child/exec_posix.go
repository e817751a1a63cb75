//go:build linux || freebsd || openbsd || darwin

package child

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/hold"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/masks"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// Exec is syscall.Exec with a chosen signal state.
func Exec(path string, argv, env []string, blocked, ignored, defaults signals.Set) error {
	// While exec runs, signals have the actions that the new program is to find. The
	// usual failures are spared that.
	if err := checkCall(path, argv, env); err != nil {
		return err
	}
	// The runtime waits for ever for a SIGURG that is discarded. By default it is ignored anyway.
	ignored = ignored.Without(signals.Preempt)
	call := func() error { return keepingFileLimit(func() error { return syscall.Exec(path, argv, env) }) }
	return hold.Exec(dispatch.Exec{
		Pass: blocked.Intersect(signals.Safe()).Minus(ignored), Drop: ignored, Default: defaults,
		Check: func() error { return checkFormat(path) },
		Call:  func() error { return withState(blocked, ignored, defaults, call) },
	})
}

// withState sets the actions and the mask for call, and puts the actions back.
func withState(blocked, ignored, defaults signals.Set, call func() error) (err error) {
	handler.WithoutInterrupts(func() {
		var loans kernel.Loans
		defer func() { err = errors.Join(err, loans.Return()) }()
		if err = loans.Unignore(defaults); err != nil {
			return
		}
		if err = loans.Take(ignored, kernel.Action{Handler: kernel.Ignore}); err != nil {
			return
		}
		if err = masks.SetExactly(blocked); err == nil {
			err = call()
		}
	})
	return err
}

// fileLimit is RLIMIT_NOFILE as Go found it, and as Go raised it. Only one exec runs at a time.
var fileLimit struct{ original, raised syscall.Rlimit }

// keepingFileLimit puts RLIMIT_NOFILE back after a failed exec. syscall.Exec lowers it for the
// new program, never raises it again, and forgets the original.
func keepingFileLimit(exec func() error) error {
	var before, after syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &before) != nil {
		return exec()
	}
	if before == fileLimit.raised {
		syscall.Setrlimit(syscall.RLIMIT_NOFILE, &fileLimit.original)
	}
	err := exec()
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &after) != nil || after == before {
		return err
	}
	fileLimit.original, fileLimit.raised = after, before
	return errors.Join(err, os.NewSyscallError("setrlimit", syscall.Setrlimit(syscall.RLIMIT_NOFILE, &before)))
}

func checkCall(path string, argv, env []string) error {
	if slices.ContainsFunc(slices.Concat([]string{path}, argv, env), func(s string) bool { return strings.Contains(s, "\x00") }) {
		return fmt.Errorf("an argument has a NUL byte: %w", unix.EINVAL)
	}
	var stat unix.Stat_t
	switch err := unix.Stat(path, &stat); {
	case err == unix.ENOENT || err == unix.ENOTDIR:
		return err
	case err == nil && (stat.Mode&unix.S_IFMT != unix.S_IFREG || stat.Mode&0o111 == 0):
		return unix.EACCES
	}
	return nil
}

// checkFormat refuses a file that does not begin as a script, ELF or Mach-O does, or
// a script whose interpreter is missing.
func checkFormat(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return nil // exec needs no permission to read
	}
	defer file.Close()
	var head [4096]byte // FreeBSD reads a page of a script's first line
	n, _ := file.Read(head[:])
	if script, ok := strings.CutPrefix(string(head[:n]), "#!"); ok {
		line, _, _ := strings.Cut(script, "\n")
		if words := strings.Fields(line); len(words) > 0 {
			return checkCall(words[0], nil, nil)
		}
	}
	if !slices.Contains([]string{"\x7fELF", "\xcf\xfa\xed\xfe", "\xca\xfe\xba\xbe"}, string(head[:4])) {
		return unix.ENOEXEC
	}
	return nil
}
