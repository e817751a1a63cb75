package section

import (
	"syscall"
	"time"
)

// A turn is one wait of a signal for sections.
type turn struct {
	patience time.Duration
	timer    *time.Timer    // while it is closed
	old      map[Owner]bool // while it is ajar
}

const firstPatience = time.Second

// settle makes the moves that are due.
func (t *Turns) settle() {
	waiting, wasClosed := t.keeper.Waiting(), t.closed
	for _, r := range t.raisers {
		waiting = waiting.With(r.sig)
	}
	for sig := range t.waiting.Minus(waiting).All() {
		t.turns[sig].timer.Stop()
		t.turns[sig], t.closed = nil, t.closed.Without(sig)
	}
	for sig := range waiting.Minus(t.closed).All() {
		if t.turns[sig] == nil {
			t.close(sig, firstPatience)
			continue
		}
		old := t.turns[sig].old
		if t.excuseRaisers(sig, old); len(old) == 0 {
			t.close(sig, 2*t.turns[sig].patience)
		}
	}
	if t.waiting, t.buried = waiting, t.buried.Intersect(waiting); !wasClosed.Minus(t.closed).Empty() {
		t.admit()
	}
	t.wakeRaisers()
}

func (t *Turns) close(sig syscall.Signal, patience time.Duration) {
	this := &turn{patience: patience}
	t.turns[sig], t.closed = this, t.closed.With(sig)
	t.home.Do(func() {
		this.timer = time.AfterFunc(patience, func() {
			t.mu.Lock()
			defer t.mu.Unlock()
			if t.turns[sig] == this {
				t.leaveAjar(sig)
			}
		})
	})
}

func (t *Turns) leaveAjar(sig syscall.Signal) {
	old := make(map[Owner]bool)
	for owner, set := range t.running {
		if set.Has(sig) {
			old[owner] = true
		}
	}
	t.turns[sig].old, t.closed = old, t.closed.Without(sig)
	t.settle()
	t.admit()
}
