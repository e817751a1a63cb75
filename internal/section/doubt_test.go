package section_test

import (
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/go-sigmask/sigmask/internal/section"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A displacedKeeper has signals that are out of its reach.
type displacedKeeper struct {
	keeper
	displaced signals.Set
}

func (k *displacedKeeper) Doubtful(set signals.Set) signals.Set { return set.Intersect(k.displaced) }

func (k *displacedKeeper) Guard(set, doubtful signals.Set) error {
	k.displaced = k.displaced.Minus(doubtful)
	return k.keeper.Guard(set, doubtful)
}

func TestASectionBeginsWithItsSignalsWithinReach(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		set := signals.One(a)
		k := &displacedKeeper{keeper{handedOn: func(syscall.Signal) {}}, set}
		turns := section.New(k)
		first, err := turns.Begin(1, set)
		if err != nil || !k.displaced.Empty() {
			t.Fatalf("one that begins at once: error %v, displaced %v", err, k.displaced)
		}

		k.pending = set
		begun := make(chan error)
		go func() {
			_, err := turns.Begin(2, set)
			begun <- err
		}()
		synctest.Wait()
		k.displaced = set // after it has looked
		if err := turns.End(first); err != nil {
			t.Fatal(err)
		}
		if err := <-begun; err != nil || !k.displaced.Empty() {
			t.Fatalf("one that has waited: error %v, displaced %v", err, k.displaced)
		}
	})
}
