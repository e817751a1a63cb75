//go:build linux || freebsd || openbsd

package main

import (
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/signals"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

const likeGo = "That says little: it looks like a Go program"

func init() {
	steps["drop the runtime's handlers"] = func() {
		for sig := range signals.Range(1, 31).Minus(signals.Unblockable()).Without(syscall.SIGHUP).All() {
			setAction(kernel.Default, sig)
		}
	}
}

// Each signal goes to a Go program that has asked for none.
func TestAGoProgramsRuntimeDecides(t *testing.T) {
	kt.NeedView(t)
	startPlain := func() *program.Process {
		cmd := kt.Self(t, "plain")
		cmd.Env = append(cmd.Env, "GOTRACEBACK=none")
		p := program.Start(t, cmd)
		p.Expect("ready")
		return p
	}
	p := startPlain()
	caught := kt.ViewOf(t, p.PID).Caught
	kt.Equal(t, "SIGTERM is caught", caught.Has(term), true)
	for sig := range caught.All() {
		if sig > 31 && sig != signals.RTMax {
			continue // One stands for the realtime signals.
		}
		says(t, p.PID, sig, "is caught, so the program decides", likeGo)
		verdict, _, _ := ask("-s", sigmask.Name(sig), strconv.Itoa(p.PID))
		p.Send(sig)
		if strings.Contains(verdict, "the runtime ends the process") {
			p.End() // Its input is open, so nothing else ends it.
			p = startPlain()
		} else {
			contains(t, verdict, "the runtime drops it")
			kt.Eventually(t, "it has arrived", func() bool { return !kt.ViewOf(t, p.PID).Pending.Has(sig) })
			tell(p, "nothing")
			p.Expect("done")
		}
	}
	survives(t, p)
}

func TestAHandlerThatTheProgramChoseSaysEnough(t *testing.T) {
	p := start(t, "drop the runtime's handlers", "catch")
	says(t, p.PID, syscall.SIGHUP, "is caught, so the program decides.\n")
	p.Send(syscall.SIGHUP)
	p.Expect("took SIGHUP")

	// The runtime leaves the signals of job control alone.
	p = start(t, "catch SIGTSTP")
	says(t, p.PID, syscall.SIGTSTP, "is caught, so the program decides.\n")
	p.Send(syscall.SIGTSTP)
	p.Expect("took SIGTSTP")
}
