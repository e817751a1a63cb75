package sigmask_test

import (
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// The child gets no_new_privs from the thread that starts it, and the rest of this process
// stays as it was.
func ExampleStartHere() {
	path, err := exec.LookPath("sleep")
	if err != nil {
		log.Fatal(err)
	}
	var child *os.Process
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // Never unlocked, so the confined thread ends with this goroutine.
		if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
			started <- err
			return
		}
		started <- sigmask.StartHere(sigmask.Child{Default: sigmask.Full()}, func() (err error) {
			child, err = os.StartProcess(path, []string{"sleep", "60"}, &os.ProcAttr{})
			return err
		})
	}()
	if err := <-started; err != nil {
		log.Fatal(err)
	}
	child.Signal(syscall.SIGTERM)
	state, _ := child.Wait()
	fmt.Println(state)
}
