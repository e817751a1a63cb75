//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package handler_test

import (
	"encoding/binary"
	"math/rand/v2"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/handler"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const usr1, tstp = syscall.SIGUSR1, syscall.SIGTSTP

func TestMain(m *testing.M) { kt.Main(m, nil) }

func install(t *testing.T, sig syscall.Signal, mode handler.Mode) {
	t.Helper()
	handler.SetMode(sig, mode)
	kt.Must(t, handler.Install(sig))
}

func setDefault(t *testing.T, sig syscall.Signal) {
	kt.Must(t, kernel.Sigaction(sig, &kernel.Action{Handler: kernel.Default}, nil))
}

func read() (all []handler.Arrival) {
	handler.Read(func(a handler.Arrival) { all = append(all, a) })
	return all
}

// readOne returns the only record of the ring.
func readOne(t *testing.T) handler.Arrival {
	t.Helper()
	all := read()
	kt.Equal(t, "records", len(all), 1)
	return all[0]
}

// kinds empties the ring, and returns a letter for each record: noted, merged or held.
func kinds() (letters string) {
	for _, a := range read() {
		switch {
		case a.Merged:
			letters += "m"
		case a.Noted:
			letters += "n"
		default:
			letters += "h"
		}
	}
	return letters
}

// openPipe gives the handler a descriptor, and returns a function that tells whether it
// has been written to.
func openPipe(t *testing.T) (woken func() bool) {
	var fds [2]int
	kt.Must(t, syscall.Pipe(fds[:]))
	kt.Must(t, syscall.SetNonblock(fds[0], true))
	handler.Open(fds[1])
	return func() bool {
		n, _ := syscall.Read(fds[0], make([]byte, 64))
		return n > 0
	}
}

func TestANoteIsThereWhenOsSignalHasTheSignal(t *testing.T) {
	kt.Isolate(t, func() {
		c := kt.Notify(usr1)
		install(t, usr1, handler.Note)
		for range kt.Count(300, 30) {
			kt.KillSelf(t, usr1)
			kt.Receive(t, "the signal", c)
			a := readOne(t)
			kt.Equal(t, "noted", a.Noted, true)
			kt.CheckSender(t, sigmask.Info{Origin: sigmask.Origin(a.Info.Origin), PID: int(a.Info.PID), UID: int(a.Info.UID)},
				sigmask.OriginKill, os.Getpid())
		}
	})
}

func TestNotesOfARealtimeSignalMergeAndBlockNothing(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		act := kernel.Nothing()
		kt.Must(t, kernel.Sigaction(rt, &act, nil))
		handler.SetBlockable(signals.One(rt), false)
		install(t, rt, handler.Note)
		for range 10 {
			kt.RaiseHere(t, rt)
		}
		kt.Equal(t, "the ring", kinds(), "n")
		kt.Equal(t, "the thread's mask", kt.OwnMask(t), sigmask.SigSet{})
	})
}

func TestARecordWakesTheReaderAndANoteDoesNot(t *testing.T) {
	kt.Isolate(t, func() {
		woken := openPipe(t)
		for _, mode := range []handler.Mode{handler.Note, handler.Record} {
			install(t, usr1, mode)
			handler.Sleep(func() { kt.RaiseHere(t, usr1) })
			kt.Equal(t, "woken", woken(), mode == handler.Record)
			readOne(t)
		}
	})
}

func TestNotesAndHeldSignalsNeverMerge(t *testing.T) {
	kt.Isolate(t, func() {
		for want, modes := range map[string][]handler.Mode{
			"nh": {handler.Note, handler.Record, handler.Note, handler.Record},
			"hn": {handler.Record, handler.Note, handler.Record, handler.Note},
		} {
			for _, mode := range modes {
				install(t, usr1, mode)
				kt.RaiseHere(t, usr1)
			}
			kt.Equal(t, "the ring", kinds(), want)
		}
		install(t, usr1, handler.Note)
		kt.RaiseHere(t, usr1)
		handler.Taken(usr1)
		kt.Equal(t, "a note from before a held signal was taken", kinds(), "n")
	})
}

func TestNothingIsRecordedInAModeThatHasEnded(t *testing.T) {
	kt.Isolate(t, func() {
		install(t, usr1, handler.Note)
		defer kt.Repeat(func() { kt.RaiseHere(t, usr1) })()
		for n := range kt.AtLeast(1000) {
			mode := []handler.Mode{handler.Record, handler.Note}[n%2]
			install(t, usr1, mode)
			read()
			for range 20 {
				for _, a := range read() {
					kt.Equal(t, "noted", a.Noted, mode == handler.Note)
				}
			}
		}
	})
}

func TestANotedSignalKillsByDefault(t *testing.T) {
	kt.Child{DiesOf: usr1}.Run(t, func() {
		setDefault(t, usr1)
		install(t, usr1, handler.Note)
		kt.DieOf(t, usr1)
	})
}

func TestANotedSignalStopsByDefaultEveryTime(t *testing.T) {
	kt.Isolate(t, func() {
		install(t, tstp, handler.Note)
		for n := range 6 {
			kt.ExpectStop(tstp)
			kt.RaiseHere(t, tstp)
			kt.AwaitSender(t)
			kt.Equal(t, "the ring", kinds(), "n")
			kt.Equal(t, "installed", handler.Installed(tstp), true)
			if n%2 == 1 {
				kt.Must(t, handler.Remove(tstp))
				kt.Equal(t, "the action", kernel.Handler(tstp), kernel.Default)
				install(t, tstp, handler.Note)
			}
		}
	})
}

// The process goes on while the handler has yet to put itself back in place of SIG_DFL.
func TestRemoveLeavesNoHandlerBehindAStop(t *testing.T) {
	kt.Isolate(t, func() {
		for range kt.Count(30, 5) {
			install(t, tstp, handler.Note)
			kt.ExpectStop(tstp)
			raised := make(chan struct{})
			go func() {
				defer close(raised)
				kt.RaiseHere(t, tstp)
			}()
			kt.AwaitSender(t)
			kt.Must(t, handler.Remove(tstp))
			<-raised
			kt.Equal(t, "the action", kernel.Handler(tstp), kernel.Default)
		}
	})
}

func TestSleepSeesAJobControlSignalThatLeftNoRecord(t *testing.T) {
	kt.Isolate(t, func() {
		sleeps := func() (slept bool) {
			handler.Sleep(func() { slept = true })
			return slept
		}
		install(t, syscall.SIGCONT, handler.Forward)
		kt.RaiseHere(t, syscall.SIGCONT)
		kt.Equal(t, "sleeps before the Read", sleeps(), false)
		kt.Equal(t, "the ring", kinds(), "")
		kt.Equal(t, "sleeps after it", sleeps(), true)
	})
}

func TestAHandlerCopiedFromAnotherSignalStandsForTheDefault(t *testing.T) {
	kt.Child{DiesOf: syscall.SIGUSR2}.Run(t, func() {
		install(t, usr1, handler.Record)
		act, err := kernel.ActionOf(usr1)
		kt.Must(t, err)
		kt.Must(t, kernel.Sigaction(syscall.SIGUSR2, &act, nil))
		install(t, syscall.SIGUSR2, handler.Note)
		kt.DieOf(t, syscall.SIGUSR2)
	})
}

func TestReadSurvivesAnyRecord(t *testing.T) {
	kt.Isolate(t, func() {
		r := rand.New(rand.NewPCG(1, 2))
		word := func() uint32 { return r.Uint32() >> r.IntN(32) }
		for range 3000 {
			var info [siginfo.Prefix]byte
			for at := 0; at < len(info); at += 4 {
				binary.NativeEndian.PutUint32(info[at:], word())
			}
			handler.ClaimSlot()(handler.Mode(word()), word(), word(), info)
		}
		all := read()
		kt.Equal(t, "some records pass for signals", len(all) > 0, true)
		for _, a := range all {
			kt.Equal(t, "a valid signal", signals.Valid(a.Info.Signal), true)
		}
	})
}

func TestADropIsObeyedOnce(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("the handler blocks nothing on macOS")
	}
	kt.Isolate(t, func() {
		runtime.LockOSThread()
		const a, b = usr1, syscall.SIGUSR2
		handler.SetBlockable(signals.Of(a, b), false)
		install(t, a, handler.Block)
		install(t, b, handler.Block)
		kt.RaiseHere(t, a)
		for m := range handler.ThreadMasks {
			for range 3 {
				for _, pair := range [][2]syscall.Signal{{a, b}, {b, a}} {
					m.Drop(signals.One(pair[0]))
					m.Drop(signals.One(pair[0]))
					kt.RaiseHere(t, pair[1])
					kt.Equal(t, "the thread's mask", kt.OwnMask(t), sigmask.Of(pair[1]))
					kt.Equal(t, "added after another change", m.Update(signals.Set{}), signals.One(pair[1]))
				}
			}
		}
		kt.Equal(t, "records", len(read()), 7)
	})
}

// A default that the program has chosen costs one look at the threads, and not one for each hold.
func TestInstallTellsWhenTheRuntimeMayHaveThreads(t *testing.T) {
	kt.Isolate(t, func() {
		runtimes, err := kernel.ActionOf(usr1)
		kt.Must(t, err)
		byDefault, ignored := kernel.Action{Handler: kernel.Default}, kernel.Action{Handler: kernel.Ignore}
		for i, step := range []struct {
			over kernel.Action
			want bool
		}{{byDefault, true}, {byDefault, false}, {ignored, false}, {byDefault, true}, {runtimes, true}, {runtimes, true}, {byDefault, true}} {
			kt.Must(t, kernel.Sigaction(usr1, &step.over, nil))
			for _, want := range []bool{step.want, false} { // then it is in front already
				sight := handler.Look(usr1)
				_, got, err := sight.Install()
				kt.Must(t, err)
				kt.Equal(t, "at step "+strconv.Itoa(i), got, want)
			}
		}
	})
}

func TestTheHandlerLastsOnlyInFrontOfTheRuntime(t *testing.T) {
	kt.Isolate(t, func() {
		runtimes, err := kernel.ActionOf(usr1)
		kt.Must(t, err)
		lasts := func(when string, atTheLastLook, still bool) {
			kt.Equal(t, "Lasts "+when, handler.Lasts(usr1), atTheLastLook)
			kt.Equal(t, "StillLasts "+when, handler.StillLasts(usr1), still)
		}
		lasts("at first", false, false)
		for _, mode := range []handler.Mode{handler.Record, handler.Note} {
			kt.Must(t, kernel.Sigaction(usr1, &runtimes, nil))
			install(t, usr1, mode)
			lasts("once installed", true, true)
			setDefault(t, usr1)
			lasts("once displaced", true, false)
			handler.Look(usr1)
			lasts("after a look", false, false)
			install(t, usr1, mode)
			lasts("in front of the default", false, false)
		}
	})
}
