//go:build !(linux || freebsd || openbsd || darwin || windows)

package api_test

import (
	"errors"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestKernelCallsAreUnsupported(t *testing.T) {
	set := sigmask.Of(syscall.SIGTERM)
	_, pinErr := sigmask.Pin()
	_, holdErr := sigmask.Hold(set)
	_, inspectErr := sigmask.Inspect(os.Getpid())
	for _, err := range []error{
		pinErr, holdErr, inspectErr,
		sigmask.Do(set, func() error { return errors.New("it ran") }),
		sigmask.Queue(os.Getpid(), syscall.Signal(0), 0),
		sigmask.RaiseDefault(syscall.SIGTERM),
		sigmask.Start(exec.Command("true"), sigmask.Child{}),
	} {
		kt.Fails(t, err, errors.ErrUnsupported)
	}
}
