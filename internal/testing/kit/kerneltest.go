// Package kit helps tests that run against the real kernel. It runs them
// in child processes, sends those signals from outside, and asks the kernel
// what is so without going through the library.
package kit

import (
	"context"
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"
)

// Patience is how long a test waits for what must come.
const Patience = 2 * time.Minute

// Briefly is how long a test waits for what must not come.
const Briefly = 30 * time.Millisecond

// Emulator is the qemu-user command that the test binary runs under, if any.
var Emulator = os.Getenv("SIGMASK_TEST_EMULATOR")

// Guest is true on an emulated Linux, whose processors stall whenever the host is busy.
var Guest = os.Getenv("SIGMASK_TEST_GUEST") != ""

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal fails the test unless got is want.
func Equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

// Fails fails the test unless err matches target and has each of the words.
func Fails(t testing.TB, err, target error, words ...string) {
	t.Helper()
	if !errors.Is(err, target) {
		t.Fatalf("got error %v, want one that matches %q", err, target)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Fatalf("error %q does not say %q", err, word)
		}
	}
}

// Eventually waits for a state that no event announces.
func Eventually(t testing.TB, what string, is func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := 10 * time.Microsecond; !is(); pause = min(2*pause, 20*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(pause)
	}
}

// Within returns a context that ends after d.
func Within(t testing.TB, d time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), d)
	t.Cleanup(cancel)
	return ctx
}

// Receive waits for a value from c.
func Receive[T any](t testing.TB, what string, c <-chan T) (v T) {
	t.Helper()
	select {
	case v = <-c:
	case <-time.After(Patience):
		t.Fatalf("gave up waiting for %s", what)
	}
	return v
}

// Elsewhere runs f on another goroutine, and waits for that to end.
func Elsewhere(f func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		f()
	}()
	<-done
}

// Locked reports whether the runtime has this goroutine locked to its thread.
func Locked() bool {
	trace := make([]byte, 128)
	heading, _, _ := strings.Cut(string(trace[:runtime.Stack(trace, false)]), "\n")
	return strings.Contains(heading, "locked to thread")
}

// Count returns full, or short where the tests run with -short, as they do
// under emulation.
func Count(full, short int) int {
	if testing.Short() {
		return short
	}
	return full
}

// NeedInlining skips a test that counts allocations, in a build that may inline
// less than usual.
func NeedInlining(t testing.TB) {
	t.Helper()
	info, ok := debug.ReadBuildInfo()
	if testing.CoverMode() != "" || ok && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool { return s.Key == "-gcflags" }) {
		t.Skip("-cover and -gcflags change what is inlined, and so what is allocated")
	}
}
