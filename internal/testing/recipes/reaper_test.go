//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// abandon starts its arguments, prints the pid, and exits with 7.
func abandon() {
	cmd := exec.Command(os.Args[2], os.Args[3:]...)
	program.Must(cmd.Start())
	fmt.Print(cmd.Process.Pid)
	os.Exit(7)
}

// awaitReaping waits for a pid to go. A zombie still answers to its own.
func awaitReaping(pid int) {
	for syscall.Kill(pid, 0) != syscall.ESRCH {
		time.Sleep(time.Millisecond) // No event tells of a process being reaped.
	}
}

// reaper runs its arguments many times beside the recipe, half of them through Start. It
// waits for each only when its orphan is gone, to leave the recipe time to steal the status.
func reaper() {
	go func() {
		var commands sync.WaitGroup
		for i := range 20 {
			commands.Go(func() {
				cmd := exec.Command(os.Args[2], os.Args[3:]...)
				output, err := cmd.StdoutPipe()
				program.Must(err)
				if i%2 == 0 {
					program.Must(cmd.Start())
				} else {
					program.Must(sigmask.Start(cmd, sigmask.Child{}))
				}
				var orphan int
				_, err = fmt.Fscan(output, &orphan)
				program.Must(err)
				awaitReaping(orphan)
				fmt.Println("Wait:", cmd.Wait())
			})
		}
		commands.Wait()
		os.Exit(0)
	}()
	reapOrphans()
}

func TestAReaperTakesOrphansAndLeavesCommandsTheirStatus(t *testing.T) {
	args := append(kt.Self(t, "abandon").Args, kt.Self(t, "exit7").Args...)
	p := program.StartAsPID1(t, kt.Self(t, append([]string{"reaper"}, args...)...))
	kt.Equal(t, "end", p.End(), "exit 0")
	kt.Equal(t, "output", p.Printed(), strings.Repeat("Wait: exit status 7\n", 20))
}

// lockedStarter starts its arguments on a thread that ends.
func lockedStarter() {
	go func() {
		cmd := exec.Command(os.Args[2], os.Args[3:]...)
		kt.Elsewhere(func() {
			runtime.LockOSThread()
			program.Must(cmd.Start())
		})
		// The child may end before its thread does, and then no SIGCHLD tells of the move.
		for syscall.Kill(cmd.Process.Pid, 0) != syscall.ESRCH {
			program.Must(syscall.Kill(os.Getpid(), syscall.SIGCHLD))
			time.Sleep(time.Millisecond)
		}
		fmt.Println("ECHILD:", errors.Is(cmd.Wait(), syscall.ECHILD))
		os.Exit(0)
	}()
	reapOrphans()
}

func TestTheReaperGetsTheChildrenOfAThreadThatHasEnded(t *testing.T) {
	p := program.StartAsPID1(t, kt.Self(t, append([]string{"locked"}, kt.Self(t, "exit7").Args...)...))
	kt.Equal(t, "Wait fails with ECHILD", p.Expect("ECHILD: "), "true")
	kt.Equal(t, "end", p.End(), "exit 0")
}
