//go:build linux || freebsd || openbsd || darwin

package api_test

import (
	"encoding/binary"
	"os/signal"
	"runtime"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

const (
	hup, term, usr1, usr2 = syscall.SIGHUP, syscall.SIGTERM, syscall.SIGUSR1, syscall.SIGUSR2

	linux, freebsd = runtime.GOOS == "linux", runtime.GOOS == "freebsd"
	openbsd, macOS = runtime.GOOS == "openbsd", runtime.GOOS == "darwin"
)

var (
	of    = sigmask.Of
	empty sigmask.SigSet
)

func TestMain(m *testing.M) { kt.Main(m, nil) }

// The library's sets and layouts, and each kernel's own choices, against the
// running kernel.

func TestEverySignalHasItsOwnBitInTheKernel(t *testing.T) {
	kt.Isolate(t, func() {
		thread := kt.Pin(t)
		for sig := range kt.Usable(sigmask.Full()).Minus(kt.Unblockable()).All() {
			_, err := thread.SetMask(of(sig))
			kt.Must(t, err)
			inKernel := kt.OwnMask(t)
			old, err := thread.SetMask(empty)
			kt.Must(t, err)
			kt.Equal(t, "the kernel's mask", inKernel, of(sig))
			kt.Equal(t, "the old mask", old, of(sig))
		}
	})
}

func TestNativeIsTheSystemsLayout(t *testing.T) {
	wordBytes := 4
	if linux {
		wordBytes = 4 << (^uint(0) >> 63)
	}
	bigEndian := binary.NativeEndian.Uint16([]byte{0, 1}) == 1
	for n := 1; n <= kt.Highest; n++ {
		native := kt.Numbered(n).Native()
		got, err := binary.Append(nil, binary.NativeEndian, native)
		kt.Must(t, err)
		want, at := make([]byte, len(got)), (n-1)/8
		if bigEndian {
			at ^= wordBytes - 1
		}
		want[at] = 1 << ((n - 1) % 8)
		kt.Equal(t, "bytes", string(got), string(want))
		kt.Equal(t, "FromNative", sigmask.FromNative(native), kt.Numbered(n))
	}
	var ones sigmask.Native
	raw := make([]byte, binary.Size(ones))
	for i := range raw {
		raw[i] = 0xff
	}
	_, err := binary.Decode(raw, binary.NativeEndian, &ones)
	kt.Must(t, err)
	kt.Equal(t, "signals in a full native set", sigmask.FromNative(ones).Len(), kt.Highest)
}

func TestReadingAnActionStaysWithinIt(t *testing.T) {
	const untouched = 0xa5a5a5a5
	memory := struct {
		action kernel.Action
		after  [4]uint32
	}{after: [4]uint32{untouched, untouched, untouched, untouched}}
	want := memory.after
	kt.Must(t, kernel.Sigaction(term, nil, &memory.action))
	kt.Equal(t, "the memory after the action", memory.after, want)
}

func TestUnblockableAndPrivateSignalsAreLeftOut(t *testing.T) {
	kt.Isolate(t, func() {
		set := kt.Unblockable().Union(kt.Numbered(kt.Private...)).Union(of(usr1))
		kt.Must(t, sigmask.Do(set, func() error {
			kt.Equal(t, "the mask in Do", kt.OwnMask(t), of(usr1))
			return nil
		}))
		_, err := kt.Pin(t).SetMask(set)
		kt.Must(t, err)
		kt.Equal(t, "the kernel's mask", kt.OwnMask(t), of(usr1))
	})
}

func TestUnblockingDeliversBeforeItReturns(t *testing.T) {
	kt.Child{DiesOf: term}.Run(t, func() {
		thread := kt.Pin(t, term)
		kt.Must(t, thread.Kill(term))
		pending, err := thread.Pending()
		kt.Must(t, err)
		kt.Equal(t, "Pending", pending, of(term))
		if kt.HasView {
			kt.Equal(t, "pending in the kernel", kt.OwnView(t).Threads[kt.ThreadID()].Pending.Has(term), true)
		}
		kt.ReadyToDie()
		thread.Unblock(of(term))
		syscall.Exit(1)
	})
}

func TestBlockedAndIgnoredIsTheKernelsChoice(t *testing.T) {
	kt.Isolate(t, func() {
		signal.Ignore(usr1)
		thread := kt.Pin(t, usr1)
		kt.Must(t, thread.Kill(usr1))
		pending, err := thread.Pending()
		kt.Must(t, err)
		kt.Equal(t, "kept", pending.Has(usr1), linux)
	})
}

func TestRepeatsOfAStandardSignal(t *testing.T) {
	kt.Isolate(t, func() {
		thread, taken := kt.Pin(t, usr1), 0
		for range 3 {
			kt.Must(t, thread.Kill(usr1))
		}
		for pending := of(usr1); pending.Has(usr1); taken++ {
			_, err := thread.Wait(kt.Within(t, kt.Patience), of(usr1))
			kt.Must(t, err)
			pending, _ = thread.Pending()
		}
		kt.Equal(t, "taken", taken, map[bool]int{false: 1, true: 3}[freebsd]) // FreeBSD queues them all
	})
}
