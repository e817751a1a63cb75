//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// parent runs its arguments during a hold, and tells how they ended.
func parent() {
	held, err := holdUnlessIgnored(sigmask.Of(syscall.SIGHUP, syscall.SIGTERM))
	program.Must(err)
	child := program.Command(os.Args[2:])
	program.Must(child.Start())
	child.Wait()
	fmt.Println("child:", kt.Describe(child.ProcessState.Sys().(syscall.WaitStatus)))
	fmt.Println("pending:", held.Pending())
}

// hangUp sends SIGHUP to the whole job, as a shell does when its terminal goes.
func hangUp(t *testing.T, cmd *exec.Cmd) *program.Process {
	p := program.Start(t, cmd)
	fmt.Fprintln(p.Input, "before")
	p.Expect("before")
	kt.Must(t, syscall.Kill(-p.PID, syscall.SIGHUP))
	return p
}

func TestAChildSurvivesAHangUpUnderNohup(t *testing.T) {
	kt.NeedExactPending(t)
	test := func(t *testing.T, nohup *exec.Cmd, cat ...string) {
		nohup.Args = append(append(nohup.Args, kt.Self(t, "parent").Args...), cat...)
		p := hangUp(t, nohup)
		p.Send(syscall.SIGTERM)
		p.Input.Close()
		kt.Equal(t, "the child", p.Expect("child: "), "exit 0")
		kt.Equal(t, "pending", p.Expect("pending: "), "SIGTERM")
	}
	kt.Run(t, "stand-in", func(t *testing.T) { test(t, kt.Self(t, "nohup"), kt.Self(t, "cat").Args...) })
	kt.Run(t, "nohup", func(t *testing.T) {
		test(t, exec.Command(program.Installed(t, "nohup")), program.Installed(t, "cat"))
	})
}

func TestSIGHUPIsHeldWithoutNohup(t *testing.T) {
	kt.NeedExactPending(t)
	p := hangUp(t, kt.Self(t, append([]string{"parent"}, kt.Self(t, "cat").Args...)...))
	kt.Equal(t, "the child", p.Expect("child: "), "killed by SIGHUP")
	kt.Equal(t, "pending", p.Expect("pending: "), "SIGHUP")
}

func TestACleanChildInheritsNothing(t *testing.T) {
	kt.Isolate(t, func() {
		signal.Ignore(syscall.SIGHUP)
		kt.Pin(t, syscall.SIGUSR1)
		mask, ignored := kt.ChildState(t, (*exec.Cmd).Start)
		kt.Equal(t, "what os/exec passes on", mask.Union(ignored), sigmask.Of(syscall.SIGHUP, syscall.SIGUSR1))
		mask, ignored = kt.ChildState(t, startClean)
		kt.Equal(t, "what the recipe passes on", mask.Union(ignored), sigmask.SigSet{})
	})
}

func TestStartProcessGetsACleanStateFromStartHere(t *testing.T) {
	kt.Isolate(t, func() {
		signal.Ignore(syscall.SIGHUP)
		kt.Pin(t, syscall.SIGUSR1)
		r, w, err := os.Pipe()
		kt.Must(t, err)
		cmd := kt.Self(t, "idle") // With no input, it ends once it has reported.
		kt.Must(t, sigmask.StartHere(sigmask.Child{Default: sigmask.Full()}, func() error {
			_, err := os.StartProcess(cmd.Path, cmd.Args, &os.ProcAttr{Env: cmd.Env, Files: []*os.File{nil, w, os.Stderr}})
			return err
		}))
		w.Close()
		report, err := io.ReadAll(r)
		kt.Must(t, err)
		kt.Equal(t, "blocked/ignored", string(report), "/\n")
	})
}

func hostname() {
	name, err := os.Hostname()
	program.Must(err)
	fmt.Print(name)
}

func TestAChildIgnoresSIGHUPFromItsStart(t *testing.T) {
	program.Installed(t, "sh")
	p := hangUp(t, ignoringSIGHUP(kt.Self(t, "cat").Args...))
	fmt.Fprintln(p.Input, "after")
	p.Expect("after")
	p.Input.Close()
	kt.Equal(t, "end", p.End(), "exit 0")
}
