//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"errors"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func inspect(t *testing.T, pid int) sigmask.State {
	t.Helper()
	state, err := sigmask.Inspect(pid)
	kt.Must(t, err)
	return state
}

func TestInspectShowsWhyASignalHasNoEffect(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		signal.Ignore(hup)
		blocked := of(usr1)
		if kt.RTMin != 0 {
			blocked = blocked.Union(kt.Numbered(kt.RTMax))
		}
		// A name that a careless reader of procfs would take for more fields.
		path, err := os.Executable()
		kt.Must(t, err)
		dir, err := os.MkdirTemp("", "sigmask")
		kt.Must(t, err)
		defer os.RemoveAll(dir)
		link := filepath.Join(dir, ") Z\nSigBlk:\t1 (")
		kt.Must(t, os.Symlink(path, link))
		c := kt.StartIdler(t, func(cmd *exec.Cmd) error {
			cmd.Path = link
			return sigmask.Start(cmd, sigmask.Child{Blocked: blocked})
		})
		defer c.Stop()
		for sig := range blocked.All() {
			kt.Must(t, c.Process.Signal(sig))
		}
		state := inspect(t, c.Process.Pid)
		kt.Equal(t, "pending", state.Pending.Intersect(sigmask.Safe()), blocked)
		kt.Equal(t, "SIGHUP is ignored", state.Ignored.Has(hup), true)
		kt.Equal(t, "SIGTERM is caught", state.Caught.Has(term), true)
		view := kt.ViewOf(t, c.Process.Pid)
		kt.Equal(t, "ignored", state.Ignored, view.Ignored)
		kt.Equal(t, "caught", state.Caught, view.Caught)
		for _, thread := range state.Threads {
			kt.Equal(t, "blocked", thread.Blocked.Intersect(blocked), blocked)
			kt.Equal(t, "pending for a thread", thread.Pending.Intersect(blocked), empty)
		}
	})
}

func TestInspectTellsThreadsApartWhileOthersEnd(t *testing.T) {
	kt.NeedView(t)
	kt.Isolate(t, func() {
		thread := kt.Pin(t, usr1, usr2)
		kt.Must(t, thread.Kill(usr2))
		want := sigmask.ThreadState{ID: kt.ThreadID(), Blocked: of(usr1, usr2), Pending: of(usr2)}
		defer kt.ChurnThreads()()
		for range kt.Count(500, 30) {
			state := inspect(t, os.Getpid())
			for i := range state.Threads { // the runtime may be preempting any of them
				state.Threads[i].Pending = state.Threads[i].Pending.Minus(of(syscall.SIGURG))
			}
			if !slices.Contains(state.Threads, want) || state.Pending.Has(usr2) || !state.Caught.Has(term) {
				t.Fatalf("want %v in\n%v", want, state)
			}
		}
	})
}

func TestInspectOfNoProcess(t *testing.T) {
	if macOS {
		_, err := sigmask.Inspect(os.Getpid())
		kt.Fails(t, err, errors.ErrUnsupported)
		return
	}
	_, err := sigmask.Inspect(0)
	kt.Fails(t, err, syscall.EINVAL, "Inspect")
	_, err = sigmask.Inspect(endedPID(t))
	kt.Fails(t, err, syscall.ESRCH)

	zombie := kt.Self(t, "exit7")
	kt.Must(t, zombie.Start())
	defer zombie.Wait()
	kt.Eventually(t, "Inspect fails", func() bool {
		_, err = sigmask.Inspect(zombie.Process.Pid)
		return err != nil && !errors.Is(err, errors.ErrUnsupported) // as gVisor says of a live one
	})
	kt.Fails(t, err, syscall.ESRCH)
}

func TestStatePrintsAsAShortTable(t *testing.T) {
	all, err := sigmask.Parse("all")
	kt.Must(t, err)
	state := sigmask.State{Pending: of(term), Caught: all.Minus(kt.Unblockable())}
	for id := 1; id <= 6; id++ {
		state.Threads = append(state.Threads, sigmask.ThreadState{ID: id})
	}
	state.Threads = append(state.Threads, sigmask.ThreadState{ID: 7, Blocked: of(hup, term), Pending: of(hup)})
	kt.Equal(t, "table", state.String(), `pending                    SIGTERM
ignored                    none
caught                     all but SIGKILL,SIGSTOP
thread 1,2,3,4 and 2 more  blocked none; pending none
thread 7                   blocked SIGHUP,SIGTERM; pending SIGHUP`)
	if kt.RTMin != 0 {
		state = sigmask.State{Pending: kt.Numbered(kt.RTMin+1, kt.RTMin+2, kt.RTMin+3, kt.RTMin+5)}
		kt.Equal(t, "table", state.String(), "pending  SIGRTMIN+1..SIGRTMIN+3,SIGRTMIN+5\nignored  none\ncaught   none")
	}
}
