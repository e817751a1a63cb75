//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

// Package jobs tests programs that stop themselves for Ctrl-Z, under a shell.
package jobs

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

var rounds = flag.Int("rounds", 0, "how often each job is stopped")

var tstp = sigmask.Of(syscall.SIGTSTP)

func TestMain(m *testing.M) { program.Main(m, kt.Roles{"job": job}) }

func say(what ...any) { fmt.Fprintln(os.Stderr, append([]any{"job:"}, what...)...) }

func hold() *sigmask.Held {
	h, err := sigmask.Hold(tstp)
	program.Must(err)
	return h
}

func raise() error { return sigmask.RaiseDefault(syscall.SIGTSTP) }

// lasting returns one hold of SIGTSTP, and a channel for SIGCONT.
var lasting = sync.OnceValues(func() (*sigmask.Held, chan os.Signal) {
	continued := kt.Notify(syscall.SIGCONT)
	return hold(), continued
})

var sent, received = make([]byte, 1<<20), make([]byte, 1<<20)

// besideAStream runs f while two threads keep waking in the kernel, with work to do there, and
// says at once when f is back. On OpenBSD such a thread takes any stop signal that it finds,
// and acts on it only after that work.
func besideAStream(f func() error) error {
	var pipe [2]int
	program.Must(syscall.Pipe(pipe[:]))
	go func() {
		defer syscall.Close(pipe[1])
		for err := error(nil); err != syscall.EPIPE; {
			_, err = syscall.Write(pipe[1], sent)
		}
	}()
	syscall.Read(pipe[0], received)
	stop := kt.Repeat(func() { syscall.Read(pipe[0], received) })
	defer syscall.Close(pipe[0])
	defer stop()
	defer say("back")
	return f()
}

// holdUntilCtrlZ returns a hold in which the signal is pending.
func holdUntilCtrlZ() *sigmask.Held {
	h := hold()
	for say("ready"); h.Pending() != tstp; {
		runtime.Gosched()
	}
	return h
}

// Each way says that it is ready, and returns only after one Ctrl-Z and fg.
var ways = map[string]func() error{
	"RaiseDefault": func() error {
		c := kt.Notify(syscall.SIGTSTP)
		say("ready")
		<-c
		return besideAStream(raise)
	},
	"RaiseDefault in a hold": func() error {
		h, continued := lasting()
		// A SIGCONT that is still on its way would discard the next Ctrl-Z: see the manual.
		defer func() { <-continued }()
		say("ready")
		_, err := h.Wait(context.Background())
		program.Must(err)
		return besideAStream(raise)
	},
	"Release": func() error { return besideAStream(holdUntilCtrlZ().Release) },
	"Protect": func() error {
		return besideAStream(func() error {
			return sigmask.Protect(tstp, func() error { return holdUntilCtrlZ().Release() })
		})
	},
	// A stop that misses the default action comes to the handler again, and is noted again.
	"Observe": func() error {
		continued := kt.Notify(syscall.SIGCONT)
		o, err := sigmask.Observe(tstp)
		program.Must(err)
		return besideAStream(func() error {
			say("ready")
			notes := 0
			for last := false; !last; runtime.Gosched() {
				last = len(continued) > 0
				if _, ok := o.Next(); ok {
					notes++
				}
			}
			if notes != 1 {
				say(notes, "notes")
			}
			return o.Stop()
		})
	},
}

var enterSandbox = func() error { return nil }

func job() {
	program.Must(enterSandbox())
	runtime.GOMAXPROCS(4)
	for {
		program.Must(ways[os.Args[2]]())
	}
}

func TestAJobStopsOnceForEachCtrlZAndGoesOnOnlyAfterFg(t *testing.T) {
	n := *rounds
	if n == 0 {
		n = kt.Count(100, 10)
	}
	for way := range ways {
		kt.Run(t, way, func(t *testing.T) {
			cmd := kt.Self(t, append([]string{"shell"}, kt.Self(t, "job", way).Args...)...)
			terminal := program.OnTerminal(t, cmd)
			p := program.Start(t, cmd)
			for round := range n {
				// The shell and the job write to one pipe, so their lines are in order.
				expect := func(want string) {
					t.Helper()
					kt.Equal(t, fmt.Sprint("the next line in round ", round), p.Expect(""), want)
				}
				expect("job: ready")
				terminal.Type(program.CtrlZ)
				expect(fmt.Sprint("prompt ", 128+int(syscall.SIGTSTP)))
				terminal.Type("fg\n")
				expect("job: back")
			}
		})
	}
}

// No stop comes there, nor a SIGCONT.
func TestAnOrphanGoesOn(t *testing.T) {
	if runtime.GOOS == "freebsd" {
		t.Skip("FreeBSD 14 does not count the process group of a new session as orphaned, and stops it")
	}
	kt.SkipOnGVisor(t, "stops a process in an orphaned group")
	kt.Child{Setup: func(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }}.Run(t, func() {
		kt.Must(t, enterSandbox())
		kt.Must(t, raise())

		h := hold()
		kt.KillSelf(t, syscall.SIGTSTP)
		kt.AwaitPending(t, h, syscall.SIGTSTP)
		kt.Must(t, h.Release())

		o, err := sigmask.Observe(tstp)
		kt.Must(t, err)
		kt.KillSelf(t, syscall.SIGTSTP)
		kt.Eventually(t, "the signal is noted", func() bool { _, ok := o.Next(); return ok })
		kt.Must(t, o.Stop())
	})
}

func TestRaiseDefaultStopsAProcessThatCanOpenNothing(t *testing.T) {
	kt.Isolate(t, func() {
		kt.Must(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{}))
		kt.ExpectStop(syscall.SIGTSTP)
		kt.Must(t, raise())
		kt.AwaitSender(t)
	})
}
