package recipes

import (
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestACleanChildIsInTheNamespaceOfItsThread(t *testing.T) {
	// Pid 1 of a new namespace may make others.
	mayUnshare := func(cmd *exec.Cmd) { kt.AsPID1(t, cmd.SysProcAttr) }
	kt.Child{Setup: mayUnshare, Needs: "a PID namespace"}.Run(t, func() {
		const inside = "recipe"
		runtime.LockOSThread()
		if err := unix.Unshare(unix.CLONE_NEWUTS); err != nil {
			kt.SkipInChild("needs a UTS namespace: " + err.Error())
		}
		kt.Must(t, unix.Sethostname([]byte(inside)))
		kt.Pin(t, syscall.SIGUSR1)

		isInside := func(start func(*exec.Cmd) error) bool {
			var name strings.Builder
			cmd := kt.Self(t, "hostname")
			cmd.Stdout = &name
			kt.Must(t, start(cmd))
			kt.Must(t, cmd.Wait())
			return name.String() == inside
		}
		here := func(cmd *exec.Cmd) error { return sigmask.StartHere(sigmask.Child{}, cmd.Start) }
		kt.Equal(t, "StartHere's child is in the namespace", isInside(here), true)
		kt.Equal(t, "Start's child is in the namespace", isInside(kt.StartWith(sigmask.Child{})), false)
	})
}
