//go:build linux

// Vminit is process 1 of the Linux guests that scripts/vm.sh boots. It runs
// each job in turn, reports its status on the console and stops the machine.
//
// A job is a child because the kernel spares process 1 the default
// action of every signal.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// The protocol shared with scripts/vm.sh.
const (
	// argvFile holds the path and arguments of the job with that number, each
	// ended by a NUL. The kernel's command line would neither fit nor preserve
	// them.
	argvFile = "/jobs/%d/argv"

	beginMarker = "@@vminit begin@@"
	exitMarker  = "@@vminit exit@@"
)

func main() {
	if os.Getpid() != 1 {
		fmt.Fprintln(os.Stderr, "vminit: not process 1; use scripts/exec-vm")
		os.Exit(2)
	}
	if err := runJobs(); err != nil {
		fmt.Println("vminit:", err)
	}
	// This is tcdrain: a restart would discard what the console has queued.
	unix.IoctlSetInt(unix.Stdout, unix.TCSBRK, 1)
	// Not every board can power off, but QEMU's -no-reboot ends at a restart.
	unix.Reboot(unix.LINUX_REBOOT_CMD_RESTART)
}

func runJobs() error {
	if err := mountAll(); err != nil {
		return err
	}
	if err := rawConsole(); err != nil {
		return fmt.Errorf("console: %w", err)
	}
	for job := 0; ; job++ {
		data, err := os.ReadFile(fmt.Sprintf(argvFile, job))
		if job > 0 && errors.Is(err, fs.ErrNotExist) {
			return nil
		} else if err != nil {
			return err
		}
		fmt.Println(beginMarker)
		status, err := run(strings.Split(strings.TrimSuffix(string(data), "\x00"), "\x00"))
		if err != nil {
			return err
		}
		fmt.Printf("%s%d\n", exitMarker, status)
	}
}

// run returns the program's status as a shell would report it.
func run(argv []string) (int, error) {
	null, err := os.Open(os.DevNull)
	if err != nil {
		return 0, err
	}
	defer null.Close()

	// Process 1 starts with nothing blocked or ignored, and exec resets the
	// Go runtime's handlers, so the program's signal state is pristine.
	pid, err := syscall.ForkExec(argv[0], argv, &syscall.ProcAttr{
		Dir:   "/tmp",
		Env:   []string{"HOME=/tmp", "PATH=/bin", "SIGMASK_TEST_GUEST=1"},
		Files: []uintptr{null.Fd(), os.Stdout.Fd(), os.Stderr.Fd()},
		Sys:   &syscall.SysProcAttr{Setsid: true},
	})
	if err != nil {
		return 0, fmt.Errorf("start %s: %w", argv[0], err)
	}
	return reapUntil(pid)
}

func mountAll() error {
	for _, m := range []struct{ fstype, dir, options string }{
		{"proc", "/proc", ""},
		{"sysfs", "/sys", ""},
		{"devtmpfs", "/dev", ""},
		{"devpts", "/dev/pts", "ptmxmode=0666"},
		{"tmpfs", "/tmp", "mode=1777"},
	} {
		if err := os.MkdirAll(m.dir, 0o755); err != nil {
			return err
		}
		if err := unix.Mount(m.fstype, m.dir, m.fstype, 0, m.options); err != nil {
			return fmt.Errorf("mount %s: %w", m.dir, err)
		}
	}
	return nil
}

// rawConsole keeps the terminal driver from turning LF into CRLF.
func rawConsole() error {
	t, err := unix.IoctlGetTermios(unix.Stdout, unix.TCGETS)
	if err != nil {
		return err
	}
	t.Oflag &^= unix.OPOST
	return unix.IoctlSetTermios(unix.Stdout, unix.TCSETS, t)
}

// reapUntil collects every child, orphans included, until pid has ended.
func reapUntil(pid int) (int, error) {
	for {
		var ws unix.WaitStatus
		got, err := unix.Wait4(-1, &ws, 0, nil)
		switch {
		case err == unix.EINTR:
		case err != nil:
			return 0, fmt.Errorf("wait: %w", err)
		case got == pid && ws.Signaled():
			fmt.Println("vminit: signal:", ws.Signal())
			return 128 + int(ws.Signal()), nil
		case got == pid:
			return ws.ExitStatus(), nil
		}
	}
}
