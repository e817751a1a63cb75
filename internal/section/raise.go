package section

import (
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/bubble"
)

// A raiser is a call of [Turns.Raise].
type raiser struct {
	owner Owner
	sig   syscall.Signal
	woken *bubble.Gate // while it is parked
}

// Raise calls raise once no section has sig, but for those whose owners are in Raise too.
// Until then sig waits, and until raise has returned no section begins or ends.
func (t *Turns) Raise(owner Owner, sig syscall.Signal, raise func() error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	r := &raiser{owner: owner, sig: sig}
	t.raisers = append(t.raisers, r)
	for !t.mayRaise(sig) {
		woken := t.home.NewGate()
		r.woken = woken
		t.settle()
		t.mu.Unlock()
		woken.Wait()
		t.mu.Lock()
	}
	err := raise()
	t.raisers = slices.DeleteFunc(t.raisers, func(other *raiser) bool { return other == r })
	t.settle()
	return err
}

func (t *Turns) mayRaise(sig syscall.Signal) bool {
	others := t.guarded.Count(sig)
	for _, r := range t.raisers {
		if t.running[r.owner].Has(sig) {
			others--
		}
	}
	return others == 0
}

func (t *Turns) wakeRaisers() {
	for _, r := range t.raisers {
		if r.woken != nil && t.mayRaise(r.sig) {
			r.woken.Open()
			r.woken = nil
		}
	}
}

// excuseRaisers takes the raisers out of old if sig has one, since that does not wait for them.
func (t *Turns) excuseRaisers(sig syscall.Signal, old map[Owner]bool) {
	if slices.ContainsFunc(t.raisers, func(r *raiser) bool { return r.sig == sig }) {
		for _, r := range t.raisers {
			delete(old, r.owner)
		}
	}
}
