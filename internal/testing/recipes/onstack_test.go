//go:build cgo && (linux || ((freebsd || openbsd || darwin) && (amd64 || arm64)))

package recipes

import (
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

func TestTheManualHasTheCCodeThatIsTested(t *testing.T) {
	between := func(text, start, end string) string {
		_, text, _ = strings.Cut(text, start)
		text, _, found := strings.Cut(text, end)
		kt.Equal(t, "the code is there", found, true)
		return text
	}
	kt.Equal(t, "the C code of docs/recipes.md", between(program.Source(t, "../../../docs/recipes.md"), "```c\n", "```"),
		between(program.Source(t, "onstack.go"), "docs/recipes.md.\n\n", "\n// A library"))
}

// growStack leaves room for a signal's frame, so that the runtime lives to name the fault.
//
//go:noinline
func growStack() {
	var room [100 << 10]byte
	runtime.KeepAlive(&room)
	debug.SetGCPercent(-1) // The collector would shrink it.
}

func TestALibrarysHandlerWithoutSA_ONSTACK(t *testing.T) {
	kt.Run(t, "crashes the program", func(t *testing.T) {
		if runtime.GOOS == "darwin" || runtime.GOOS == "openbsd" {
			t.Skip("here a thread raises a signal from the system stack, on which the runtime accepts a handler")
		}
		kt.Child{Exits: 2, Says: "without SA_ONSTACK"}.Run(t, func() {
			kt.Equal(t, "the library has started", startLibrary(), true)
			debug.SetTraceback("single")
			growStack()
			kt.ReadyToDie()
			kt.RaiseHere(t, syscall.SIGCHLD)
		})
	})
	kt.Run(t, "works with the flag", func(t *testing.T) {
		kt.Isolate(t, func() {
			c := kt.Notify(syscall.SIGCHLD)
			kt.Equal(t, "the library has started and has the flag", startLibrary() && addOnStack(), true)
			kt.RaiseHere(t, syscall.SIGCHLD)
			kt.Receive(t, "the SIGCHLD that was raised", c)
			child := kt.Self(t, "idle")
			kt.Must(t, child.Start())
			kt.Receive(t, "the SIGCHLD of a child", c)
			kt.Must(t, child.Wait()) // not sooner: FreeBSD then takes back a SIGCHLD that is pending
			kt.Equal(t, "calls of the library's handler", libraryCalls(), 2)
		})
	})
	kt.Run(t, "does not run during a hold", func(t *testing.T) {
		kt.Isolate(t, func() {
			kt.Equal(t, "the library has started", startLibrary(), true)
			h := kt.Hold(t, syscall.SIGCHLD)
			kt.RaiseHere(t, syscall.SIGCHLD)
			kt.Take(t, h, syscall.SIGCHLD)
			kt.Equal(t, "calls of the library's handler", libraryCalls(), 0)
		})
	})
}
