package section

import (
	"slices"
	"sync"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A Keeper keeps signals for sections. Its calls do not overlap, except for Doubtful.
type Keeper interface {
	// Doubtful returns the signals of set that someone may have taken out of the keeper's reach.
	// Finding out is slow, so that is done outside the lock.
	Doubtful(set signals.Set) signals.Set

	// Guard keeps the signals of set from having their effect, and first brings the doubtful
	// ones back within reach. After an error it keeps no more than before.
	Guard(set, doubtful signals.Set) error

	// Unguard ends that, and hands on what has arrived before it returns.
	Unguard(set signals.Set) error

	// Waiting returns the signals that have arrived, and that Unguard would hand on.
	Waiting() signals.Set
}

// An Owner stands for a goroutine.
type Owner uintptr

// Turns has the sections of a process. All its calls may overlap.
type Turns struct {
	mu     sync.Mutex
	keeper Keeper
	home   bubble.Home

	running map[Owner]signals.Set // the signals of all the sections that each is in
	guarded signals.Tally         // of those sets

	turns           [signals.Cap + 1]*turn // of each signal that waits
	waiting, closed signals.Set
	buried          signals.Set // of those: a nested section has had it, and the one around that has not
	entrants        []*entrant
	raisers         []*raiser
}

// New returns Turns with no section.
func New(keeper Keeper) *Turns {
	return &Turns{keeper: keeper, home: bubble.Here(), running: make(map[Owner]signals.Set)}
}

// A Section is one that has begun.
type Section struct {
	owner  Owner
	nested bool
	outer  signals.Set // of the sections around it
}

// An entrant is a section that waits to begin.
type entrant struct {
	owner Owner
	set   signals.Set
	begun bubble.Gate
	err   error
}

// Begin returns once a section of set has begun, or with the keeper's error.
func (t *Turns) Begin(owner Owner, set signals.Set) (Section, error) {
	doubtful := t.keeper.Doubtful(set)
	t.mu.Lock()
	s := Section{owner: owner}
	s.outer, s.nested = t.running[owner]
	added := set.Minus(s.outer)
	if len(t.running) > 0 && !(s.nested && added.Empty()) {
		t.settle()
	}
	if s.nested {
		t.buried = t.buried.Union(added.Intersect(t.waiting))
	}
	if s.nested || !t.mustWait(set) {
		err := t.begin(s, set, doubtful)
		t.mu.Unlock()
		return s, err
	}
	e := &entrant{owner: owner, set: set}
	t.home.Shut(&e.begun)
	t.entrants = append(t.entrants, e)
	t.mu.Unlock()
	e.begun.Wait()
	return s, e.err
}

// mustWait is for a section that is not nested. Any may have a buried signal inside it.
func (t *Turns) mustWait(set signals.Set) bool { return set.Union(t.buried).Meets(t.closed) }

func (t *Turns) begin(s Section, set, doubtful signals.Set) error {
	if err := t.keeper.Guard(set, doubtful); err != nil {
		return err
	}
	t.running[s.owner] = s.outer.Union(set)
	t.guarded.Add(set.Minus(s.outer))
	return nil
}

// admit begins the sections that have no reason to wait any more.
func (t *Turns) admit() {
	t.entrants = slices.DeleteFunc(t.entrants, func(e *entrant) bool {
		if t.mustWait(e.set) {
			return false
		}
		e.err = t.begin(Section{owner: e.owner}, e.set, e.set) // anything may have happened while it waited
		e.begun.Open()
		return true
	})
}

// End ends s, which is the innermost section of its owner. A signal that has waited only for
// s is handed on before End returns.
func (t *Turns) End(s Section) (err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	ended := t.running[s.owner].Minus(s.outer)
	if s.nested {
		t.running[s.owner] = s.outer
	} else {
		delete(t.running, s.owner)
	}
	if gone := t.guarded.Remove(ended); !gone.Empty() {
		err = t.keeper.Unguard(gone)
	}
	if !t.waiting.Empty() {
		for sig := range ended.Intersect(t.waiting).All() {
			delete(t.turns[sig].old, s.owner)
		}
		t.settle()
	}
	return err
}

// Review is called when a signal may have ceased to wait, as after a hold has begun.
func (t *Turns) Review() {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !t.waiting.Empty() {
		t.settle()
	}
}
