//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"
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

func explainer() {
	signal.Ignore(syscall.SIGTERM)
	program.Must(explain(os.Getpid()))
}

func TestExplainShowsAnIgnoredSIGTERM(t *testing.T) {
	kt.NeedView(t)
	p := program.Start(t, kt.Self(t, "explainer"))
	if ignored := p.Expect("ignored"); !strings.Contains(ignored, "SIGTERM") {
		t.Fatalf("SIGTERM is not among %q", ignored)
	}
}
