//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// sender signals its parent, and stays until its input ends.
func sender() {
	if os.Args[2] == "queue" {
		program.Must(sigmask.Queue(os.Getppid(), syscall.SIGUSR1, 0))
	} else {
		program.Must(syscall.Kill(os.Getppid(), syscall.SIGUSR1))
	}
	io.Copy(io.Discard, os.Stdin)
}

func TestTheCommandLineOfASender(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the recipe needs Linux's procfs")
	}
	for _, call := range []string{"kill", "queue"} {
		kt.Run(t, call, func(t *testing.T) {
			kt.Isolate(t, func() {
				c := kt.Notify(syscall.SIGUSR1)
				who, err := sigmask.Observe(sigmask.Of(syscall.SIGUSR1))
				kt.Must(t, err)
				cmd := kt.Self(t, "sender", call, "two words")
				p := program.Start(t, cmd)
				kt.Receive(t, "the signal", c)
				info, _ := who.Next()
				kt.Equal(t, "pid", info.PID, p.PID)
				kt.Equal(t, "while it runs", commandLine(info), map[string]string{"kill": strings.Join(cmd.Args, " ")}[call])
				p.Input.Close()
				kt.Equal(t, "end", p.End(), "exit 0")
				kt.Equal(t, "when it has gone", commandLine(info), "")
			})
		})
	}
}

func accuser() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGUSR1))
	program.Must(err)
	fmt.Println("ready")
	fmt.Printf("sent by %q\n", commandLine(<-held.C()))
}

func TestASenderOutsideThePIDNamespaceHasNoCommandLine(t *testing.T) {
	p := program.StartAsPID1(t, kt.Self(t, "accuser"))
	p.Expect("ready")
	p.Send(syscall.SIGUSR1)
	kt.Equal(t, "the sender", p.Expect("sent by "), `""`)
	kt.Equal(t, "end", p.End(), "exit 0")
}
