//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// slowly is a step that lasts until the input ends.
func slowly(step string) {
	fmt.Fprintln(os.Stderr, step, "begins")
	io.Copy(io.Discard, os.Stdin)
	fmt.Fprintln(os.Stderr, step, "ends")
}

func starter() {
	reload := make(chan os.Signal, 1)
	program.Must(startUp(func() error { slowly("start-up"); return nil }, reload))
	fmt.Println("the channel has", <-reload)
}

func TestASIGHUPDuringStartUpReachesTheChannel(t *testing.T) {
	p := program.Start(t, kt.Self(t, "starter"))
	p.Expect("start-up begins")
	p.Send(syscall.SIGHUP)
	p.Input.Close()
	p.Expect("the channel has hangup")
	kt.Equal(t, "end", p.End(), "exit 0")
}

func untilStopped(ctx context.Context) {
	fmt.Fprintln(os.Stderr, "ready")
	<-ctx.Done()
}

func runner() { program.Must(run(untilStopped, func() { slowly("clean-up") }, 2*kt.Patience)) }

func TestARepeatWithinTheGraceLetsTheCleanUpFinish(t *testing.T) {
	p := program.Start(t, kt.Self(t, "runner"))
	p.Expect("ready")
	p.Send(syscall.SIGTERM)
	kt.Equal(t, "sender", strings.ReplaceAll(p.Expect("by.signal=SIGTERM "), "by.", ""), program.Sender())
	p.Expect("clean-up begins")
	for range 2 {
		p.Send(syscall.SIGTERM)
		time.Sleep(kt.Briefly) // for an early stop, and then the death, that must not come
	}
	p.Input.Close()
	p.Expect("clean-up ends")
	kt.Equal(t, "end", p.End(), "exit 0")
}

// forced has a clean-up that never ends, and gets SIGTERM again and again.
func forced() {
	program.Must(run(untilStopped, func() {
		for range time.Tick(time.Millisecond) {
			program.Must(syscall.Kill(os.Getpid(), syscall.SIGTERM))
		}
	}, kt.Briefly))
}

func TestARepeatAfterTheGraceEndsTheCleanUp(t *testing.T) {
	p := program.Start(t, kt.Self(t, "forced"))
	p.Expect("ready")
	p.Send(syscall.SIGINT)
	kt.Equal(t, "end", p.End(), "killed by SIGTERM")
}

// A tellingContext says "ready" when it is first looked at, which serve's first
// Wait does.
type tellingContext struct {
	context.Context
	once sync.Once
}

func (c *tellingContext) Done() <-chan struct{} {
	c.once.Do(func() { fmt.Fprintln(os.Stderr, "ready") })
	return c.Context.Done()
}

func server() {
	ctx := &tellingContext{Context: context.Background()}
	program.Must(serve(ctx, func() { fmt.Fprintln(os.Stderr, "reloaded") }, func() { slowly("clean-up") }))
}

func TestTheLoopReloadsCleansUpAndEndsByTheSignal(t *testing.T) {
	p := program.Start(t, kt.Self(t, "server"))
	p.Expect("ready")
	p.Send(syscall.SIGHUP)
	kt.Equal(t, "sender", strings.ReplaceAll(p.Expect("got.signal=SIGHUP "), "got.", ""), program.Sender())
	p.Expect("reloaded")
	p.Send(syscall.SIGTERM)
	p.Expect("clean-up begins")
	p.Send(syscall.SIGHUP)
	p.Input.Close()
	p.Expect("clean-up ends")
	kt.Equal(t, "end", p.End(), "killed by SIGTERM")
}

func TestTheLoopExits143AsPID1(t *testing.T) {
	p := program.StartAsPID1(t, kt.Self(t, "server"))
	p.Expect("ready")
	p.Input.Close()
	p.Send(syscall.SIGTERM)
	p.Expect("clean-up ends")
	kt.Equal(t, "end", p.End(), program.EndAsPID1())
}

func TestASecondCtrlCEndsTheCleanUp(t *testing.T) {
	program.InShells(t, program.Alone, kt.Self(t, "server"), func(t *testing.T, shell program.Shell) {
		shell.Expect("ready")
		shell.Type(program.CtrlC)
		shell.Expect("clean-up begins")
		shell.Type(program.CtrlC)
		kt.Equal(t, "$?", shell.Prompt(), 130)
		kt.Equal(t, "the clean-up has ended", strings.Contains(shell.Printed(), "clean-up ends"), false)
	})
}

func TestSIGQUITDumpsTheStacks(t *testing.T) {
	kt.NeedExactPending(t)
	cmd := kt.Self(t, "server")
	cmd.Env = append(cmd.Env, "GOTRACEBACK=single")
	p := program.Start(t, cmd)
	p.Expect("ready")
	p.Input.Close()
	p.Send(syscall.SIGQUIT)
	p.Expect("got.signal=SIGQUIT")
	p.Expect("SIGQUIT: quit")
	p.Expect("recipes.serve(")
	kt.Equal(t, "end", p.End(), "exit 2")
}
