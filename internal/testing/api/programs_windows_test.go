package api_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/sys/windows"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A program is what the test binary runs in place of the tests, if its first argument
// is the program's name.
type program func(t testing.TB)

// outsideTests is a program's testing.TB.
type outsideTests struct{ testing.TB }

func (outsideTests) Helper()                           {}
func (outsideTests) Fatal(args ...any)                 { log.Fatal(args...) }
func (outsideTests) Fatalf(format string, args ...any) { log.Fatalf(format, args...) }

func run(programs map[string]program) (ran bool) {
	if len(os.Args) < 2 || programs[os.Args[1]] == nil {
		return false
	}
	programs[os.Args[1]](outsideTests{})
	fmt.Println(survived)
	return true
}

func init() {
	if run(initialisers) {
		os.Exit(0)
	}
	run(lateInitialisers)
}

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && lateInitialisers[os.Args[1]] != nil {
		time.Sleep(kt.Patience)
	} else if !run(idlers) {
		m.Run()
	}
}

const waiting = "waiting"

// idlers wait for Ctrl-C with no timer and no other goroutine.
var idlers = map[string]program{
	"idle-in-Wait": func(t testing.TB) {
		h := kt.HoldSet(t, of(interrupt))
		fmt.Println(waiting)
		info, err := h.Wait(context.Background())
		kt.Must(t, err)
		kt.Equal(t, "signal", info.Signal, interrupt)
	},
	"idle-on-C": func(t testing.TB) {
		h := kt.HoldSet(t, of(interrupt))
		fmt.Println(waiting)
		kt.Equal(t, "signal", (<-h.C()).Signal, interrupt)
	},
	"idle-on-a-context": func(t testing.TB) {
		ctx, stop := kt.NotifyContext(t, context.Background(), interrupt)
		defer stop()
		fmt.Println(waiting)
		<-ctx.Done()
		kt.AwaitCause(t, ctx, interrupt)
	},
}

func TestAProgramThatOnlyWaitsIsNotDeadlocked(t *testing.T) {
	for name := range idlers {
		kt.Run(t, name, func(t *testing.T) {
			onOwnConsole(t, false, func() {
				kt.HoldSet(t, of(interrupt)) // the program shares this console
				cmd := kt.Self(t, name)
				pipe, err := cmd.StdoutPipe()
				kt.Must(t, err)
				cmd.Stderr = cmd.Stdout
				kt.Must(t, cmd.Start())
				defer time.AfterFunc(kt.Patience, func() { cmd.Process.Kill() }).Stop()
				output := bufio.NewReader(pipe)
				first, _ := output.ReadString('\n')
				kt.Equal(t, "the first line", first, waiting+"\n")
				// The runtime's verdict, which must not come, needs all its threads idle.
				time.Sleep(10 * kt.Briefly)
				ctrlC(t)
				rest, err := io.ReadAll(output)
				kt.Must(t, err)
				kt.Equal(t, "the rest", string(rest), survived+"\n")
				kt.Must(t, cmd.Wait())
			})
		})
	}
}

// initialisers run while packages are being initialised, when Go runs no callback.
var initialisers = map[string]program{
	"init-Pending": func(t testing.TB) {
		h := kt.HoldSet(t, of(interrupt))
		ctrlC(t)
		awaitPending(t, h, interrupt)
	},
	"init-Wait": func(t testing.TB) {
		h := kt.HoldSet(t, of(interrupt))
		for range 10 {
			go ctrlC(t)
			ctx, cancel := context.WithTimeout(context.Background(), kt.Patience)
			info, err := h.Wait(ctx)
			cancel()
			kt.Must(t, err)
			kt.Equal(t, "signal", info.Signal, interrupt)
		}
		kt.Must(t, h.Release())
	},
	"init-TryWait": func(t testing.TB) {
		h := kt.HoldSet(t, of(interrupt))
		ctrlC(t)
		kt.Eventually(t, "TryWait has it", func() bool { info, ok := h.TryWait(); return ok && info.Signal == interrupt })
	},
	"init-C": func(t testing.TB) {
		h := kt.HoldSet(t, of(term))
		deliver(t, windows.CTRL_CLOSE_EVENT)
		kt.Equal(t, "signal", kt.Receive(t, "the close", h.C()).Signal, term)
	},
}

func TestAHoldWorksDuringInitialisation(t *testing.T) {
	for name := range initialisers {
		kt.Run(t, name, func(t *testing.T) {
			onOwnConsole(t, false, func() {
				kt.HoldSet(t, of(interrupt)) // the program shares this console
				output, err := kt.Self(t, name).CombinedOutput()
				kt.Equal(t, "output", string(output), survived+"\n")
				kt.Must(t, err)
			})
		})
	}
}

// lateInitialisers leave a Ctrl-C with Go's handler, which has the list of handlers
// locked until initialisation is over.
var lateInitialisers = map[string]program{
	"init-Hold-too-late": func(t testing.TB) {
		kt.Equal(t, "Go's handler has returned", endsWithin(t, deliver(t, windows.CTRL_C_EVENT), 10*kt.Briefly), false)
		kt.HoldSet(t, of(interrupt))
	},
	"init-Release": func(t testing.TB) {
		h := kt.HoldSet(t, of(interrupt))
		deliverFully(t, windows.CTRL_C_EVENT)
		kt.Must(t, h.Release())
	},
}

func TestACtrlCThatIsNotHeldEndsTheProcessAfterInitialisation(t *testing.T) {
	for name := range lateInitialisers {
		kt.Run(t, name, func(t *testing.T) {
			onOwnConsole(t, false, func() {
				cmd := kt.Self(t, name)
				var output strings.Builder
				cmd.Stdout, cmd.Stderr = &output, &output
				kt.Must(t, cmd.Start())
				watchdog := time.AfterFunc(kt.Patience/2, func() { cmd.Process.Kill() })
				cmd.Wait() // Wine exits with 0 after Ctrl-C
				kt.Equal(t, "output", output.String(), survived+"\n")
				kt.Equal(t, "it has ended by itself", watchdog.Stop(), true)
			})
		})
	}
}

// uses each begin and end a hold, with no deadline, which a bubble's clock would reach
// at once.
var uses = map[string]func(*testing.T){
	"TryWait": func(t *testing.T) {
		h := kt.HoldSet(t, sigmask.Safe())
		deliverFully(t, windows.CTRL_C_EVENT)
		kt.Equal(t, "pending", h.Pending(), of(interrupt))
		take(t, h, interrupt, windows.CTRL_C_EVENT)
		kt.Must(t, h.Release())
	},
	"Wait": func(t *testing.T) {
		h := kt.HoldSet(t, of(interrupt))
		go ctrlC(t)
		info, err := h.Wait(t.Context())
		kt.Must(t, err)
		kt.Equal(t, "signal", info.Signal, interrupt)
		kt.Must(t, h.Release())
	},
	"Wait that Release ends": func(t *testing.T) {
		h, released := kt.HoldSet(t, of(interrupt)), make(chan error)
		go func() { released <- h.Release() }()
		_, err := h.Wait(t.Context())
		kt.Fails(t, err, os.ErrClosed)
		kt.Must(t, <-released)
	},
	"C": func(t *testing.T) {
		h := kt.HoldSet(t, of(interrupt))
		c := h.C()
		ctrlC(t)
		kt.Equal(t, "signal", (<-c).Signal, interrupt)
		kt.Must(t, h.Release())
	},
	"NotifyContext": func(t *testing.T) {
		ctx, stop := kt.NotifyContext(t, t.Context(), interrupt)
		defer stop()
		ctrlC(t)
		<-ctx.Done()
		kt.AwaitCause(t, ctx, interrupt)
	},
}

func TestHoldsWorkInAndOutOfBubbles(t *testing.T) {
	for name, use := range uses {
		for _, order := range []string{"in in out in", "out in out"} {
			kt.Run(t, name+"/"+order, func(t *testing.T) {
				onOwnConsole(t, false, func() {
					for where := range strings.FieldsSeq(order) {
						if where == "in" {
							synctest.Test(t, use)
						} else {
							use(t)
						}
					}
				})
			})
		}
	}
}

func TestReleaseInABubbleDiesOfAPendingEvent(t *testing.T) {
	for _, event := range []uintptr{windows.CTRL_C_EVENT, windows.CTRL_CLOSE_EVENT} {
		kt.Run(t, fmt.Sprint(event), func(t *testing.T) {
			onOwnConsole(t, true, func() {
				h := kt.HoldSet(t, of(interrupt, term))
				deliver(t, event)
				kt.Eventually(t, "it is pending", func() bool { return h.Pending() != of() })
				synctest.Test(t, func(*testing.T) {
					fmt.Println(readyToDie)
					h.Release()
					fmt.Println(survived)
				})
			})
		})
	}
}

func TestTheLastReleaseLeavesNoGoroutineAndNoHandle(t *testing.T) {
	onOwnConsole(t, false, func() {
		before := runtime.NumGoroutine()
		for name, use := range uses {
			use(t)
			kt.Eventually(t, "no goroutine is left of "+name, func() bool { return runtime.NumGoroutine() <= before })
		}

		// Handles are multiples of four, and free ones are used again. The runtime opens
		// a few for each thread that it starts.
		const rounds = 1000
		for range rounds {
			uses["Wait that Release ends"](t)
		}
		next, err := windows.CreateEvent(nil, 0, 0, nil)
		kt.Must(t, err)
		if next/4 >= rounds {
			t.Fatalf("after %d holds, a new handle is number %d", rounds, next/4)
		}
	})
}
