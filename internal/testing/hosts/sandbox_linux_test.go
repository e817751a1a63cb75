package hosts

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// inNamespaces is a child that is root in a user namespace, with others of its own.
func inNamespaces(flags uintptr) kt.Child {
	return kt.Child{Needs: "user namespaces", Setup: func(cmd *exec.Cmd) {
		cmd.SysProcAttr.Cloneflags = syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS | flags
		cmd.SysProcAttr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}
		cmd.SysProcAttr.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}}
	}}
}

// mountOnProc covers /proc in the child's own mount namespace.
func mountOnProc(fstype string) func(*testing.T) {
	return func(*testing.T) {
		err := syscall.Mount("", "/", "", syscall.MS_REC|syscall.MS_PRIVATE, "")
		if err == nil {
			err = syscall.Mount(fstype, "/proc", fstype, 0, "")
		}
		if err != nil {
			kt.SkipInChild("cannot mount " + fstype + " on /proc: " + err.Error())
		}
	}
}

var sandboxes = []sandbox{
	{name: "no procfs", child: inNamespaces(0), enter: mountOnProc("tmpfs"), inexact: true},
	{name: "the parent's procfs", child: inNamespaces(syscall.CLONE_NEWPID), enter: func(*testing.T) {}, inexact: true, init: true},
	{name: "its own procfs", child: inNamespaces(syscall.CLONE_NEWPID), enter: mountOnProc("proc"), inexact: kt.Emulator != "", init: true},
}

func TestInspectRefusesAnotherNamespacesProcfs(t *testing.T) {
	kt.NeedView(t)
	inNamespaces(syscall.CLONE_NEWPID).Run(t, func() {
		child := kt.Self(t, "sleep")
		kt.Must(t, child.Start())
		defer child.Process.Kill()
		for _, pid := range []int{os.Getpid(), child.Process.Pid} {
			if state, err := sigmask.Inspect(pid); err == nil {
				t.Fatalf("Inspect(%d) describes some process:\n%v", pid, state)
			} else if !strings.Contains(err.Error(), "namespace") {
				t.Fatalf("error %q does not name the cause", err)
			}
		}
		mountOnProc("proc")(t)
		state, err := sigmask.Inspect(os.Getpid())
		kt.Must(t, err)
		kt.Equal(t, "the first thread", state.Threads[0].ID, os.Getpid())
	})
}

func TestASenderOutsideThePIDNamespaceHasNoPID(t *testing.T) {
	inNamespaces(syscall.CLONE_NEWPID).Run(t, func() {
		h := kt.Hold(t, usr2)
		kt.Send(t, usr2, 1)
		kt.Equal(t, "pid", kt.Take(t, h, usr2).PID, -1)
	})
}

// The threads cannot be listed, so the signal goes from one to the next until each blocks it.
func TestExecWithoutProcfsPassesOnAPendingSignal(t *testing.T) {
	kt.NeedExactPending(t)
	inNamespaces(0).Run(t, func() {
		h := kt.Hold(t, usr2)
		if kt.Generation() > 0 {
			kt.Equal(t, "pending in the new program", h.Pending(), of(usr2))
			return
		}
		path, argv, env := kt.NextGeneration(t) // which asks procfs
		mountOnProc("tmpfs")(t)
		for range kt.Count(1000, 50) {
			kt.NewThread().Run(func() {})
		}
		kt.RaiseHere(t, usr2)
		t.Fatal(sigmask.Exec(path, argv, env, sigmask.ExecAttr{Blocked: of(usr2)}))
	})
}

func TestInspectWithoutProcfsDoesNotCallAProcessDead(t *testing.T) {
	inNamespaces(0).Run(t, func() {
		mountOnProc("tmpfs")(t)
		if _, err := sigmask.Inspect(os.Getpid()); err == nil || errors.Is(err, syscall.ESRCH) {
			t.Fatalf("got error %v", err)
		}
	})
}

// Parent and child are both process 1, so the id cannot tell them apart.
func TestAForkedChildOfProcess1InANewNamespaceIsNotHeld(t *testing.T) {
	kt.SkipOnGVisor(t, "does not shield pid 1")
	needFork(t)
	inNamespaces(syscall.CLONE_NEWPID).Run(t, func() {
		setDefault(t, usr1)
		for sig, want := range map[syscall.Signal]string{
			term: fmt.Sprint("exit ", exitAsInit(term)),
			usr1: "exit 0",
			tstp: "exit 0",
		} {
			kt.Equal(t, "without a hold", fateOfWorker(t, sig, syscall.CLONE_NEWPID), want)
			h := kt.Hold(t, sig)
			kt.Equal(t, "during a hold of "+sigmask.Name(sig), fateOfWorker(t, sig, syscall.CLONE_NEWPID), want)
			kt.Equal(t, "pending in the parent", h.Pending(), empty)
			kt.Must(t, h.Release())
		}
	})
}
