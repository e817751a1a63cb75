//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package hosts

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A subject keeps signals pending.
type subject interface {
	pending() sigmask.SigSet
	// take waits for one standard signal, or for any of some realtime ones. seen says
	// that pending has shown one.
	take(set sigmask.SigSet, seen bool) sigmask.Info
	// await begins to wait for sig, and then calls send.
	await(sig syscall.Signal, send func()) sigmask.Info
	// deliver lets through all that is pending, and returns the first of each signal.
	deliver() map[syscall.Signal]sigmask.Info
	// disturb does something that must make no difference, about once in so many calls.
	disturb(calls int)
	exec(path string, argv, env []string) error
}

// A realMask leaves everything to the kernel.
type realMask struct {
	t      *testing.T
	thread *sigmask.Thread
	cast   cast
}

func (m realMask) pending() sigmask.SigSet {
	set, err := m.thread.Pending()
	kt.Must(m.t, err)
	return set.Intersect(m.cast.all())
}

func (m realMask) take(set sigmask.SigSet, _ bool) sigmask.Info {
	first, err := m.thread.Wait(kt.Within(m.t, kt.Patience), set)
	for err == nil && freebsd && m.cast.standard.Intersect(m.pending()).Has(first.Signal) {
		_, err = m.thread.Wait(m.t.Context(), set)
	}
	kt.Must(m.t, err)
	return first
}

func (m realMask) await(sig syscall.Signal, send func()) sigmask.Info {
	send()
	return m.take(of(sig), false)
}

func (m realMask) deliver() map[syscall.Signal]sigmask.Info {
	first := make(map[syscall.Signal]sigmask.Info)
	for sig := range m.pending().All() {
		for first[sig] = m.take(of(sig), true); m.pending().Has(sig); {
			m.take(of(sig), true)
		}
	}
	return first
}

func (realMask) disturb(int) {}

func (realMask) exec(path string, argv, env []string) error { return syscall.Exec(path, argv, env) }

// holds keeps the signals in holds that overlap. In a process that has the set blocked
// it also goes without any for a while, and is a realMask then.
type holds struct {
	realMask
	blocked  bool
	random   *rand.Rand
	whole    *sigmask.Held
	parts    []partHold
	observer *sigmask.Observer // from the first time that one is needed
	notified chan os.Signal    // unless the set is blocked, which Notify would undo
}

type partHold struct {
	*sigmask.Held
	set sigmask.SigSet
}

func newHolds(m realMask, blocked bool, seed uint64) *holds {
	h := &holds{realMask: m, blocked: blocked, random: rand.New(rand.NewPCG(uint64(kt.Generation()), seed))}
	if !blocked {
		h.notified = make(chan os.Signal, room)
		for sig := range m.cast.all().All() {
			signal.Notify(h.notified, sig)
		}
	}
	h.holdAll()
	return h
}

func aside(words ...any) { fmt.Print(asidePrefix, fmt.Sprintln(words...)) }

// holdAll begins a new hold of everything, and ends the last one.
func (h *holds) holdAll() {
	last := h.whole
	if h.whole = kt.HoldSet(h.t, h.cast.all()); last != nil {
		kt.Must(h.t, last.Release())
	}
}

func (h *holds) releaseAll() {
	all := append(h.parts, partHold{Held: h.whole})
	for _, i := range h.random.Perm(len(all)) {
		kt.Must(h.t, all[i].Release())
	}
	h.whole, h.parts = nil, nil
}

// part returns a hold of set, which lasts until something disturbs it.
func (h *holds) part(set sigmask.SigSet) *sigmask.Held {
	if i := slices.IndexFunc(h.parts, func(p partHold) bool { return p.set == set }); i >= 0 {
		return h.parts[i].Held
	}
	h.parts = append(h.parts, partHold{kt.HoldSet(h.t, set), set})
	return h.part(set)
}

func (h *holds) pending() sigmask.SigSet {
	if h.whole == nil {
		return h.realMask.pending()
	}
	h.outwaitStalls()
	return h.whole.Pending()
}

// outwaitStalls waits in a guest until no other thread is delivering a signal. Its kernel
// charges a thread for the time that its processor stalls, so a hold gives up on that
// thread early. Anywhere else, finding such a signal is left to the hold.
func (h *holds) outwaitStalls() {
	for awake := kt.Guest; awake; {
		awake = false
		for id := range kt.OwnView(h.t).Threads {
			awake = awake || id != kt.ThreadID() && !kt.Sleeping(h.t, id)
		}
	}
}

// taker begins to take a signal of set in some way, and returns the wait for it.
func (h *holds) taker(set sigmask.SigSet, way string) (wait func() sigmask.Info) {
	t := h.t
	switch way {
	case "C":
		c := h.part(set).C()
		return func() sigmask.Info { return kt.Receive(t, "a signal on C", c) }
	case "TryWait":
		return func() sigmask.Info {
			info, ok := h.part(set).TryWait()
			kt.Equal(t, "TryWait has a signal", ok, true)
			return info
		}
	case "NotifyContext":
		ctx, stop, err := sigmask.NotifyContext(context.Background(), set)
		kt.Must(t, err)
		return func() sigmask.Info {
			defer stop()
			kt.Receive(t, "the context's end", ctx.Done())
			var cause *sigmask.SignalError
			kt.Equal(t, "a signal has ended the context", errors.As(context.Cause(ctx), &cause), true)
			return cause.Info
		}
	}
	held := h.part(set)
	return func() sigmask.Info {
		info, err := held.Wait(kt.Within(t, kt.Patience))
		kt.Must(t, err)
		return info
	}
}

func (h *holds) choose(choices ...string) string { return choices[h.random.IntN(len(choices))] }

func (h *holds) take(set sigmask.SigSet, seen bool) sigmask.Info {
	if h.whole == nil {
		return h.realMask.take(set, seen)
	}
	way := h.choose("Wait", "Wait", "C", "C", "C", "NotifyContext", "TryWait")
	if way == "TryWait" && !seen {
		way = "C"
	}
	// What is sent to a thread that blocks it is for that thread alone, and a channel
	// or a context is served by another.
	if h.blocked && h.realMask.pending().Intersect(set).Intersect(setOf(h.cast.thread)) != empty && way != "TryWait" {
		way = "Wait"
	}
	aside(way)
	return h.taker(set, way)()
}

func (h *holds) await(sig syscall.Signal, send func()) sigmask.Info {
	if h.whole == nil {
		return h.realMask.await(sig, send)
	}
	way, takers := h.choose("Wait", "C", "NotifyContext"), 1
	if way == "NotifyContext" { // all of them get the one signal
		takers += h.random.IntN(3)
	}
	aside(takers, "in", way)
	taken := make(chan sigmask.Info, takers)
	for range takers {
		wait := h.taker(of(sig), way)
		go func() { taken <- wait() }()
	}
	runtime.Gosched()
	send()
	first := kt.Receive(h.t, "the taker", taken)
	for range takers - 1 {
		kt.Equal(h.t, "the cause of another context", kt.Receive(h.t, "another context", taken), first)
	}
	return first
}

// deliver has the signals from os/signal, and the rest from the observer, which must have
// no note of anything that was taken since the last time.
func (h *holds) deliver() map[syscall.Signal]sigmask.Info {
	if h.observer == nil {
		h.observe()
	}
	h.releaseAll()
	signal.Stop(kt.Notify(syscall.SIGXFSZ)) // waits until os/signal has passed on all that it has
	var notified, noted sigmask.SigSet
	for len(h.notified) > 0 {
		kt.Must(h.t, notified.Add(<-h.notified))
	}
	notes := make(map[syscall.Signal]sigmask.Info)
	for info, ok := h.observer.Next(); ok; info, ok = h.observer.Next() {
		notes[info.Signal], noted = info, noted.Union(of(info.Signal))
	}
	kt.Equal(h.t, "what os/signal has had", notified, noted)
	h.holdAll()
	return notes
}

// observe begins a new observer, and stops the last one, before or after.
func (h *holds) observe() {
	last := h.observer
	if last != nil && h.random.IntN(2) == 0 {
		kt.Must(h.t, last.Stop())
	}
	var err error
	h.observer, err = sigmask.Observe(h.cast.all())
	kt.Must(h.t, err)
	if last != nil {
		info, ok := last.Next()
		kt.Equal(h.t, "a note of what was not delivered, "+info.String(), ok, false)
		kt.Must(h.t, last.Stop())
	}
}

func (h *holds) disturb(calls int) {
	if h.random.IntN(calls) != 0 {
		return
	}
	what := h.choose("Start", "a failed Exec", "Observe", "Hold", "Hold", "Hold", "release one", "release one", "release all", "release all")
	switch {
	case what == "Start":
		startChild(h.t)
	case what == "a failed Exec":
		err := h.exec(kt.TruncatedProgram(), []string{"truncated"}, nil)
		if !errors.Is(err, syscall.EAGAIN) { // in a flood
			kt.Fails(h.t, err, syscall.ENOEXEC)
		}
	case what == "Observe":
		h.observe()
	case what == "Hold":
		h.holdAll()
	case what == "release one" && len(h.parts) > 0:
		i := h.random.IntN(len(h.parts))
		kt.Must(h.t, h.parts[i].Release())
		h.parts = slices.Delete(h.parts, i, i+1)
	case what == "release all" && h.blocked && h.whole != nil:
		h.releaseAll()
	default:
		return
	}
	aside(what)
}

func (h *holds) exec(path string, argv, env []string) error {
	return sigmask.Exec(path, argv, env, sigmask.ExecAttr{Blocked: h.cast.all()})
}
