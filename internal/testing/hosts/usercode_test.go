//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"context"
	"os/exec"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A context is the user's code, and can do anything in its methods.

// A hooked context calls its hook in each method. It hides the context that it wraps
// from package context, which would otherwise go to that directly.
type hooked struct {
	inner context.Context
	hook  func()
}

func (c hooked) Deadline() (time.Time, bool) { c.hook(); return c.inner.Deadline() }
func (c hooked) Done() <-chan struct{}       { c.hook(); return c.inner.Done() }
func (c hooked) Err() error                  { c.hook(); return c.inner.Err() }
func (c hooked) Value(any) any               { c.hook(); return nil }

func (c hooked) AfterFunc(f func()) func() bool {
	c.hook()
	stop := context.AfterFunc(c.inner, f)
	return func() bool { c.hook(); return stop() }
}

// contextUsers are the calls that wait for SIGUSR1 or the end of a context.
var contextUsers = map[string]func(t *testing.T, ctx context.Context, h *sigmask.Held){
	"Wait": func(_ *testing.T, ctx context.Context, h *sigmask.Held) { h.Wait(ctx) },
	"NotifyContext": func(t *testing.T, ctx context.Context, _ *sigmask.Held) {
		ctx, stop := kt.NotifyContext(t, ctx, usr1)
		<-ctx.Done()
		stop()
	},
}

// This is what a method does to the library when it takes a mutex that another goroutine
// holds around those calls.
func TestAContextsMethodsCanWaitForAnyCallOfAHold(t *testing.T) {
	for name, use := range contextUsers {
		for _, end := range []string{"signal", "cancel"} {
			kt.Run(t, name+" until "+end, func(t *testing.T) {
				kt.Isolate(t, func() {
					var one sync.Mutex
					inner, cancel := context.WithCancel(context.Background())
					defer cancel()
					ctx := hooked{inner, func() {
						one.Lock()
						defer one.Unlock()
						h := kt.Hold(t, usr2)
						go kt.KillSelf(t, usr2)
						kt.Receive(t, "SIGUSR2 in a context's method", h.C())
						kt.Must(t, h.Release())
					}}
					h, returned := kt.Hold(t, usr1), make(chan bool, 1)
					go func() { use(t, ctx, h); returned <- true }()
					time.Sleep(kt.Briefly) // most likely it waits by then
					if end == "signal" {
						kt.Send(t, usr1, 1)
					} else {
						cancel()
					}
					kt.Receive(t, name+" to return", returned)
				})
			})
		}
	}
}

func TestSIGTERMStillEndsTheProcessAfterAContextPanics(t *testing.T) {
	for name, use := range contextUsers {
		kt.Run(t, name, func(t *testing.T) {
			kt.Child{DiesOf: term}.Run(t, func() {
				h, released := kt.Hold(t, usr1, term), make(chan error, 1)
				go func() {
					defer func() {
						kt.Equal(t, "the panic", recover(), "in Done")
						released <- h.Release()
					}()
					use(t, panicking{context.Background()}, h)
				}()
				kt.Must(t, kt.Receive(t, "Release", released))
				kt.DieOf(t, term)
			})
		})
	}
}

type panicking struct{ context.Context }

func (panicking) Done() <-chan struct{} { panic("in Done") }

// cmd.Start asks its context just before the fork, on the forking thread. No other thread
// of this process can take the signal that is sent then, and the handler must not block it.
func TestASignalJustBeforeTheForkIsNotBlockedInTheChild(t *testing.T) {
	withStream(t, func(s *stream) {
		h := kt.Hold(t, s.sig)
		var asked atomic.Bool
		ctx := hooked{context.Background(), func() {
			if !asked.Swap(true) {
				s.send()
				s.send()
			}
		}}
		mask, _ := kt.ChildState(t, func(cmd *exec.Cmd) error {
			withContext := exec.CommandContext(ctx, cmd.Path, cmd.Args[1:]...)
			withContext.Env, withContext.Stdin, withContext.Stdout = cmd.Env, cmd.Stdin, cmd.Stdout
			err := sigmask.Start(withContext, sigmask.Child{})
			cmd.Process = withContext.Process
			return err
		})
		kt.Equal(t, "the child's mask", mask, empty)
		kt.Equal(t, "signals sent", s.sent, 2)
		s.takeRest(h)
	})
}
