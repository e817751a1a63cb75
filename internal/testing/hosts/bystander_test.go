//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"iter"
	"runtime"
	"runtime/pprof"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// The library disturbs nobody.

func TestAHoldInterruptsNoOtherThreadsSleep(t *testing.T) {
	for name, during := range map[string]func(*testing.T, *sigmask.Held){
		"with no signal": func(*testing.T, *sigmask.Held) { kt.Allocate() },
		"with a standard signal": func(t *testing.T, h *sigmask.Held) {
			kt.KillSelf(t, usr1)
			kt.Take(t, h, usr1)
		},
		"with a realtime signal for another thread": func(t *testing.T, h *sigmask.Held) { kt.Meet(t, h, kt.Realtime(t, 1)) },
	} {
		kt.Run(t, name, func(t *testing.T) {
			if strings.Contains(name, "realtime") {
				kt.Realtime(t, 1)
			}
			kt.Child{Setup: keepMainThread}.Run(t, func() {
				kt.BeBusy()
				runtime.LockOSThread()
				set := of(usr1)
				if hasRealtime {
					kt.Must(t, set.Add(kt.Realtime(t, 1)))
				}
				var sleeps, interrupted atomic.Int64
				for _, sleeper := range []kt.ParkedThread{mainThread, kt.NewThread(), kt.NewThread()} {
					// What the test and the runtime send cannot be the cause.
					sleeper.Run(func() { kt.Pin(t, set.Union(of(syscall.SIGURG)).Signals()...) })
					sleeper <- func() {
						for ; ; sleeps.Add(1) {
							if _, err := unix.Select(0, nil, nil, nil, &unix.Timeval{Usec: 100}); err == unix.EINTR {
								interrupted.Add(1)
							}
						}
					}
				}
				for range kt.AtLeast(50) {
					h := kt.HoldSet(t, set)
					during(t, h)
					h.Pending()
					kt.Must(t, h.Release())
				}
				sofar := sleeps.Load()
				kt.Eventually(t, "the threads sleep again", func() bool { return sleeps.Load() > sofar+10 })
				kt.Equal(t, "sleeps that ended with EINTR", interrupted.Load(), 0)
			})
		})
	}
}

// fields yields the number and the bytes of each field of a protocol buffer. A profile
// has only varints and fields with a length.
func fields(b []byte) iter.Seq2[uint64, []byte] {
	return func(yield func(uint64, []byte) bool) {
		for len(b) > 0 {
			key, n := binary.Uvarint(b)
			b = b[n:]
			size, n := binary.Uvarint(b)
			if key&7 == 0 {
				size = uint64(n)
			} else {
				b = b[n:]
			}
			if !yield(key>>3, b[:size]) {
				return
			}
			b = b[size:]
		}
	}
}

// profile returns how many samples the CPU profiler takes of f, and how many are due for
// the time that the process has run.
func profile(t *testing.T, f func()) (taken, due int) {
	var packed bytes.Buffer
	kt.Must(t, pprof.StartCPUProfile(&packed))
	before := cpuTime(t)
	f()
	due = int((cpuTime(t) - before) / (10 * time.Millisecond))
	pprof.StopCPUProfile()
	r, err := gzip.NewReader(&packed)
	kt.Must(t, err)
	message, err := io.ReadAll(r)
	kt.Must(t, err)
	const sampleField, valueField = 2, 2 // a sample's first value is its count
	for number, sample := range fields(message) {
		if number != sampleField {
			continue
		}
		for number, values := range fields(sample) {
			if number == valueField {
				count, _ := binary.Uvarint(values)
				taken += int(count)
				break
			}
		}
	}
	return taken, due
}

// A kernel drops samples too, more so under load. So a thread stands in for it, with
// signals that can be counted.
func TestAProfileKeepsItsSamples(t *testing.T) {
	for name, during := range map[string]func(*testing.T, *sigmask.Held, kt.ParkedThread){
		"with no signal": func(*testing.T, *sigmask.Held, kt.ParkedThread) { kt.Allocate() },
		"with a standard signal": func(t *testing.T, h *sigmask.Held, _ kt.ParkedThread) {
			kt.KillSelf(t, usr1)
			kt.Take(t, h, usr1)
		},
		"with a realtime signal": func(t *testing.T, h *sigmask.Held, other kt.ParkedThread) {
			other.Run(func() { kt.Meet(t, h, kt.Realtime(t, 1)) })
		},
	} {
		kt.Run(t, name, func(t *testing.T) {
			if strings.Contains(name, "realtime") {
				kt.Realtime(t, 1)
			}
			kt.Isolate(t, func() {
				kt.BeBusy()
				other, sent := kt.NewThread(), 0
				taken, _ := profile(t, func() {
					var holds atomic.Int32
					stop := kt.Repeat(func() {
						h := kt.HoldSet(t, sigmask.Safe())
						during(t, h, other)
						kt.Must(t, h.Release())
						holds.Add(1)
					})
					for ; (sent < kt.Count(200, 40) || int(holds.Load()) < kt.Count(20, 2)) && !t.Failed(); sent++ {
						kt.RaiseHere(t, prof)
						kt.Allocate()
					}
					stop()
				})
				kt.Report(fmt.Sprint(taken, " samples of ", sent, " signals and the kernel's"))
				if taken < sent*95/100 {
					t.Fatalf("the profile has %d samples of %d", taken, sent)
				}
			})
		})
	}
}

func TestAWaitThatTimesOutAddsNoSampleToAProfile(t *testing.T) {
	kt.Isolate(t, func() {
		const waits = 100
		thread := kt.Pin(t, usr1)
		taken, due := profile(t, func() {
			for range waits / 2 {
				_, err := thread.Wait(kt.Within(t, time.Millisecond), of(usr1))
				kt.Fails(t, err, context.DeadlineExceeded)
				for ctx := kt.Within(t, time.Millisecond); thread.Suspend(ctx, empty) == nil; {
				}
			}
		})
		if taken > 2*due+waits/4 {
			t.Fatalf("the profile of %d waits has %d samples, where %d are due", waits, taken, due)
		}
	})
}

// libraryGoroutines returns the stacks of the goroutines that the library has started.
func libraryGoroutines() (stacks []string) {
	all := make([]byte, 1<<20)
	for stack := range strings.SplitSeq(string(all[:runtime.Stack(all, true)]), "\n\n") {
		_, creator, _ := strings.Cut(stack, "created by github.com/go-sigmask/sigmask")
		if creator != "" && !strings.HasPrefix(creator, "/internal/testing/") {
			stacks = append(stacks, stack)
		}
	}
	return stacks
}

func TestNoGoroutineStaysAfterTheLastRelease(t *testing.T) {
	kt.Isolate(t, func() {
		for range 3 {
			h := kt.HoldSet(t, sigmask.Safe())
			_, err := h.Wait(kt.Within(t, time.Millisecond))
			kt.Fails(t, err, context.DeadlineExceeded)
			kt.KillSelf(t, term)
			kt.Take(t, h, term)
			if hasRealtime {
				kt.NewThread().Run(func() { kt.Meet(t, h, kt.Realtime(t, 1)) })
			}
			kt.Must(t, h.Release())
			kt.Eventually(t, "the library has no goroutine", func() bool { return len(libraryGoroutines()) == 0 })
		}
	})
}
