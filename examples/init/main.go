//go:build linux || freebsd || openbsd || darwin

// Init is pid 1 for a container:
//
//	init command [argument ...]
//
// It starts the command with no signal blocked or ignored, lends it the terminal,
// forwards signals to it, reaps orphans, and ends as the command did.
//
// It forwards the signals of [sigmask.Safe]. These it cannot forward:
//
//   - SIGKILL and SIGSTOP, which act on init itself;
//   - SIGURG and SIGPROF, which the Go runtime takes;
//   - SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS and SIGEMT, which the Go
//     runtime takes for faults: sent to init, they can crash it;
//   - 32 and 33, which belong to the C library.
package main

import (
	"errors"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

func main() {
	held, err := sigmask.Hold(sigmask.Safe())
	log.SetFlags(0)
	log.SetPrefix("init: ")
	if err != nil {
		log.Fatal(err)
	}
	if len(os.Args) < 2 {
		log.Print("usage: init command [argument ...]")
		os.Exit(2)
	}

	cmd := exec.Command(os.Args[1], os.Args[2:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	where := place()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: where != sameGroup, Foreground: where == foreground}
	if err := sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}); err != nil {
		where.takeTerminalBack(0)
		log.Print(err)
		if errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
			os.Exit(127) // as a shell does
		}
		os.Exit(126)
	}

	for info := range held.C() {
		// The terminal signals a whole group.
		childHasIt := where == sameGroup && info.Origin == sigmask.OriginKernel
		if info.Origin != sigmask.OriginChild && !childHasIt {
			forward(info, cmd.Process.Pid)
		}
		if info.Signal == syscall.SIGCHLD {
			reap(cmd.Process.Pid, where)
		}
	}
}

func forward(info sigmask.Info, child int) {
	var err error
	if info.Origin == sigmask.OriginQueue {
		err = sigmask.Queue(child, info.Signal, info.Value)
	} else {
		err = syscall.Kill(child, info.Signal)
	}
	if err != nil {
		log.Printf("cannot forward %v: %v", info, err)
	}
}

// reap collects every process that has ended. SIGCHLD is pending at most once, so
// one can stand for many, and Info.PID names only the first.
func reap(child int, where placement) {
	for {
		var status syscall.WaitStatus
		pid, err := syscall.Wait4(-1, &status, syscall.WNOHANG|syscall.WUNTRACED, nil)
		switch {
		case err != nil:
			log.Fatal(os.NewSyscallError("wait4", err))
		case pid == 0:
			return
		case pid != child: // an orphan
		case !status.Stopped():
			where.takeTerminalBack(child)
			endAs(status)
		case where == foreground && status.StopSignal() == syscall.SIGTSTP:
			// After Ctrl-Z there is no shell at which to type fg.
			syscall.Kill(-child, syscall.SIGCONT)
		}
	}
}

func endAs(status syscall.WaitStatus) {
	if status.Exited() {
		os.Exit(status.ExitStatus())
	}
	if !status.CoreDump() { // A core file of init could replace the child's.
		sigmask.RaiseDefault(status.Signal())
	}
	// Pid 1 cannot end by a signal of its own. Shells report one this way.
	os.Exit(128 + int(status.Signal()))
}
