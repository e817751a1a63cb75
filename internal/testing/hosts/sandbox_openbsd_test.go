//go:build amd64 || arm64

package hosts

import (
	"os"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func pledge(t *testing.T, promises string) { kt.Must(t, unix.PledgePromises(promises)) }

var sandboxes = []sandbox{{name: "pledge stdio", enter: func(t *testing.T) { pledge(t, "stdio") }}}

func TestStartNeedsOnlyProcAndExec(t *testing.T) {
	kt.Isolate(t, func() {
		cmd := kt.Self(t, "echo", "")
		cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr // to open /dev/null is "rpath"
		pledge(t, "stdio proc exec")
		kt.Hold(t, term)
		kt.Must(t, sigmask.Start(cmd, sigmask.Child{Blocked: of(usr1), Default: sigmask.Full()}))
		kt.Must(t, cmd.Wait())
	})
}

func TestExecNeedsOnlyExecAndRpath(t *testing.T) {
	kt.Isolate(t, func() {
		h := kt.Hold(t, usr2)
		if kt.Generation() == 0 {
			// Otherwise syscall.Exec lowers the limit that Go has raised, which needs "proc".
			var files syscall.Rlimit
			kt.Must(t, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files))
			kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &files))
			pledge(t, "stdio exec rpath")
			kt.KillSelf(t, usr2)
			kt.Upgrade(t, sigmask.ExecAttr{Blocked: of(usr2), Ignored: of(hup)})
		}
		kt.Equal(t, "pending in the new program", h.Pending(), of(usr2))
	})
}

func TestInspectNeedsOnlyPs(t *testing.T) {
	kt.Isolate(t, func() {
		pledge(t, "stdio ps")
		state, err := sigmask.Inspect(os.Getpid())
		kt.Must(t, err)
		kt.Equal(t, "SIGTERM is caught", state.Caught.Has(term), true)
	})
}

func TestRaiseDefaultNeedsOnlyStdio(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		pledge(t, "stdio")
		kt.Hold(t, term)
		kt.ReadyToDie()
		t.Fatal(sigmask.RaiseDefault(term))
	})
}
