//go:build amd64 || arm64

package hosts

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Whichever call is refused, a function that runs is protected, and its signal is handed on.
// Or else there is an error with the call's errno.
func TestASectionKeepsItsWordOrFailsWhenACallIsRefused(t *testing.T) {
	for _, call := range slices.Sorted(maps.Keys(calls)) {
		if slices.Contains([]string{"rt_sigprocmask", "rt_sigreturn", "getpid", "gettid", "read", "write", "close",
			"nanosleep", "clock_gettime", "epoll_pwait"}, call) {
			continue // the runtime needs it
		}
		for _, when := range []string{"from the start", "after a section", "during a section"} {
			kt.Run(t, fmt.Sprint(call, " ", when), func(t *testing.T) {
				t.Parallel()
				confined(t, 0).Run(t, func() {
					c := kt.Notify(term)
					refuse := func(now string) {
						if now == when {
							filter(t, []match{calls[call]}, unix.SECCOMP_RET_ERRNO|uint32(unix.EXDEV), unix.SECCOMP_RET_ALLOW)
						}
					}
					if refuse("from the start"); when != "from the start" {
						kt.Protect(t, of(term), func() {})
					}
					refuse("after a section")
					own, ran := errors.New("the function's own"), false
					err := sigmask.Protect(of(term), func() error {
						ran = true
						refuse("during a section")
						kt.Send(t, term, 1)
						<-kt.Within(t, kt.Briefly).Done()
						kt.Equal(t, "signals for os/signal", len(c), 0)
						return own
					})
					kt.Equal(t, "the error has the function's", errors.Is(err, own), ran)
					if err != own {
						kt.Fails(t, err, unix.EXDEV, "Protect", "SIGTERM")
					}
					if !ran {
						kt.Send(t, term, 1)
					}
					if !ran || err == own {
						kt.Receive(t, "SIGTERM", c)
					}
					// Nothing is left that a later call would wait for.
					returned := make(chan error)
					go func() { returned <- sigmask.Protect(of(term), func() error { return nil }) }()
					if err := kt.Receive(t, "a later Protect", returned); err != nil {
						kt.Fails(t, err, unix.EXDEV)
					}
				})
			})
		}
	}
}
