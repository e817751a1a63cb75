//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"os"
	"strings"
	"syscall"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func needPlainExec(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("the recipe runs the test binary without the emulator")
	}
}

func TestATestInItsOwnProcessKeepsItsSignalsToItself(t *testing.T) {
	needPlainExec(t)
	neighbour := kt.Hold(t, syscall.SIGWINCH) // harmless at Release
	signalled := false
	inOwnProcess(t, func() { kt.RaiseHere(t, syscall.SIGWINCH); signalled = true })
	kt.Equal(t, "this process has the signal", neighbour.Pending().Has(syscall.SIGWINCH), signalled)
	kt.Equal(t, "the body has run in this process", signalled, os.Getenv("OWN_PROCESS") != "")
}

func TestATestFailsIfItsOwnProcessDies(t *testing.T) {
	needPlainExec(t)
	if kt.IsChild(t) {
		inOwnProcess(t, func() { kt.RaiseHere(t, syscall.SIGTERM) })
		return
	}
	output, _ := kt.Again(t).CombinedOutput()
	if text := string(output); !strings.Contains(text, "signal: terminated") || !strings.Contains(text, "--- FAIL") {
		t.Fatalf("the test should fail and name the signal, but printed:\n%s", text)
	}
}
