//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"os"
	"os/signal"
	"runtime"
	"testing"

	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// Limits that the manual states, and what it says to do about them.

func TestARepeatBeforeNextHasAValueAndNoNote(t *testing.T) {
	kt.IsolateHold(t, func() {
		c := kt.Notify(usr1)
		o := observe(t, of(usr1))
		hear(t, c, usr1)
		hear(t, c, usr1)
		notedFromParent(t, o, usr1)
		nothingNoted(t, o)
	})
}

func TestUnderNohupStopAndNotifyDisplaceAnObserver(t *testing.T) {
	kt.NeedHold(t)
	kt.Child{Inherit: func() { signal.Ignore(hup) }}.Run(t, func() {
		c := make(chan os.Signal, 1)
		signal.Notify(c, hup)
		o := observe(t, of(hup))
		signal.Stop(c)
		signal.Notify(c, hup)
		hear(t, c, hup)
		nothingNoted(t, o)

		observe(t, of(hup))
		hear(t, c, hup)
		notedFromParent(t, o, hup)
	})
}

func TestForeignCodeThatRestoresAMaskKeepsABitOfAHold(t *testing.T) {
	rt := kt.Realtime(t, 1)
	kt.IsolateHold(t, func() {
		runtime.LockOSThread()
		h := kt.Hold(t, rt)
		kt.Meet(t, h, rt)
		saved, err := kernel.Sigprocmask(kernel.Block, signals.Set{})
		kt.Must(t, err)
		kt.Must(t, h.Release())
		kt.Equal(t, "blocked after Release", kt.OwnMask(t).Has(rt), false)
		_, err = kernel.Sigprocmask(kernel.SetMask, saved)
		kt.Must(t, err)
		kt.Must(t, kt.Hold(t, rt).Release())
		kt.Equal(t, "blocked, even after another hold", kt.OwnMask(t).Has(rt), true)

		_, err = kt.Pin(t).Unblock(of(rt))
		kt.Must(t, err)
		kt.Equal(t, "blocked after Unblock", kt.OwnMask(t).Has(rt), false)
	})
}
