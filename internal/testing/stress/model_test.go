//go:build linux || freebsd || openbsd || darwin

package stress

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A world runs random operations on the library and on a simple model of it.
// It uses signals that a Go program survives when nobody wants them.
type world struct {
	t      *testing.T
	r      *rand.Rand
	sigs   map[syscall.Signal]*modelSignal
	all    []syscall.Signal
	rt     syscall.Signal // 0 if there is none
	holds  []modelHold
	mask   sigmask.SigSet
	depth  int
	budget int
}

type modelHold struct {
	*sigmask.Held
	set sigmask.SigSet
}

type modelSignal struct {
	c                 chan os.Signal
	notified, ignored bool
	caught            bool // held, and no os/signal call has taken effect early
	holders           int
	pending, owed     int // owed is to c
}

func runModel(t *testing.T, seed uint64, steps int) {
	w := &world{t: t, r: rand.New(rand.NewPCG(seed, 0)), sigs: map[syscall.Signal]*modelSignal{}, budget: steps}
	w.all = []syscall.Signal{usr1, usr2, syscall.SIGALRM, syscall.SIGWINCH}
	if kt.RTMin != 0 {
		w.rt = syscall.Signal(kt.RTMin + 1)
		w.all = append(w.all, w.rt)
	}
	for _, sig := range w.all {
		w.sigs[sig] = &modelSignal{c: make(chan os.Signal, 4)}
	}
	defer func() {
		if t.Failed() {
			t.Logf("seed %d, step %d", seed, steps-w.budget)
		}
	}()
	thread := kt.Pin(t)
	for w.budget > 0 {
		w.step(thread)
	}
	for len(w.holds) > 0 {
		w.release()
		w.check(thread)
	}
	kt.Must(t, thread.Unpin())
	var used sigmask.SigSet
	for sig, s := range w.sigs {
		signal.Notify(s.c, sig) // undoes Ignore
		signal.Stop(s.c)
		used.Add(sig)
	}
	kt.NoThreadBlocks(t, used)
}

func (w *world) randomSet() (set sigmask.SigSet) {
	for _, sig := range w.all {
		if w.r.IntN(2) == 0 {
			set.Add(sig)
		}
	}
	return set
}

func (w *world) step(thread *sigmask.Thread) {
	w.budget--
	sig := w.all[w.r.IntN(len(w.all))]
	s := w.sigs[sig]
	switch op := w.r.IntN(16); {
	case op < 2 && len(w.holds) < 4:
		w.hold()
	case op < 4 && len(w.holds) > 0:
		w.release()
	case op < 6 && len(w.holds) > 0:
		w.wait(w.holds[w.r.IntN(len(w.holds))])
	case op < 8 && w.depth < 3:
		w.nest(thread)
	case op < 13 || sig == w.rt:
		w.send(sig)
	case op == 13:
		signal.Notify(s.c, sig)
		s.caught = s.caught && !s.ignored
		s.notified, s.ignored = true, false
	case op == 14:
		signal.Stop(s.c)
		s.notified = false
	default:
		// SIG_IGN would discard what Pending has left in the kernel because this thread blocks it.
		for _, h := range w.holds {
			kt.Elsewhere(func() { h.Pending() })
		}
		signal.Ignore(sig)
		s.caught, s.notified, s.ignored = false, false, true
	}
	w.check(thread)
}

func (w *world) hold() {
	set := w.randomSet()
	h, err := sigmask.Hold(set)
	kt.Must(w.t, err)
	w.holds = append(w.holds, modelHold{h, set})
	for sig := range set.All() {
		w.sigs[sig].holders++
		w.sigs[sig].caught = true
	}
}

func (w *world) release() {
	i := w.r.IntN(len(w.holds))
	h := w.holds[i]
	// What becomes of a released realtime signal depends on the kernel.
	for h.set.Has(w.rt) && w.sigs[w.rt].pending > 0 {
		w.wait(h)
	}
	w.holds = slices.Delete(w.holds, i, i+1)
	kt.Must(w.t, h.Release())
	for sig := range h.set.All() {
		if s := w.sigs[sig]; s.holders == 1 {
			if s.notified {
				s.owed += s.pending
			}
			s.caught, s.pending = false, 0
		}
		w.sigs[sig].holders--
	}
}

func (w *world) pending(h modelHold) (set sigmask.SigSet) {
	for sig := range h.set.All() {
		if w.sigs[sig].pending > 0 {
			set.Add(sig)
		}
	}
	return set
}

func (w *world) wait(h modelHold) {
	if pending := w.pending(h); pending != empty {
		ctx, cancel := context.WithTimeout(context.Background(), kt.Patience)
		defer cancel()
		info, err := h.Wait(ctx)
		kt.Must(w.t, err)
		kt.Equal(w.t, sigmask.Name(info.Signal)+" was pending", pending.Has(info.Signal), true)
		w.sigs[info.Signal].pending--
	}
}

// nest takes some steps inside Do, or inside a Pin.
func (w *world) nest(thread *sigmask.Thread) {
	set, outside := w.randomSet(), w.mask
	steps := func() error {
		for range w.r.IntN(8) {
			w.step(thread)
		}
		return nil
	}
	w.depth++
	if w.r.IntN(2) == 0 {
		w.mask = w.mask.Union(set)
		kt.Must(w.t, sigmask.Do(set, steps))
	} else {
		w.mask = set
		inner := kt.Pin(w.t)
		_, err := inner.SetMask(set)
		kt.Must(w.t, errors.Join(err, steps(), inner.Unpin()))
	}
	w.depth--
	w.mask = outside
}

// send goes through the process where the model can tell when the signal has
// arrived, and otherwise through another thread, which takes it at once.
func (w *world) send(sig syscall.Signal) {
	switch s := w.sigs[sig]; {
	case sig == w.rt:
		if s.caught && s.pending < 20 {
			kt.Must(w.t, sigmask.Queue(os.Getpid(), sig, 0))
			s.pending++
		}
	case s.caught && s.pending == 0:
		kt.Send(w.t, sig, 1)
		s.pending = 1
	default:
		kt.Elsewhere(func() { kt.RaiseHere(w.t, sig) })
		if s.notified && !s.caught {
			s.owed++
		}
	}
}

func (w *world) check(thread *sigmask.Thread) {
	t := w.t
	for _, h := range w.holds {
		want := w.pending(h)
		kt.Eventually(t, want.String()+" is pending", func() bool { return want.Minus(h.Pending()) == empty })
		kt.Equal(t, "pending beyond the model", h.Pending().Minus(want), empty)
	}
	for sig, s := range w.sigs {
		kt.Equal(t, "notifications of "+sigmask.Name(sig), kt.Notified(s.c), s.owed)
		kt.Equal(t, "signal.Ignored of "+sigmask.Name(sig), signal.Ignored(sig), s.ignored)
		s.owed = 0
	}
	inKernel := kt.OwnMask(t)
	if w.rt != 0 && w.sigs[w.rt].holders > 0 && !w.mask.Has(w.rt) {
		inKernel.Remove(w.rt)
	}
	kt.Equal(t, "the kernel's mask", inKernel, w.mask)
	mask, err := thread.Mask()
	kt.Must(t, err)
	kt.Equal(t, "Mask", mask, w.mask)
}

func TestRandomOperationsMatchTheModel(t *testing.T) {
	t.Parallel()
	kt.IsolateHold(t, func() {
		for seed := range uint64(3) {
			runModel(t, seed, kt.Count(500, 100))
		}
	})
}
