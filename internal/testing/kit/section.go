package kit

import (
	"sync"
	"testing"
	"time"

	"github.com/go-sigmask/sigmask"
)

// Protect runs f as a section.
func Protect(t testing.TB, set sigmask.SigSet, f func()) {
	t.Helper()
	Must(t, sigmask.Protect(set, func() error { f(); return nil }))
}

// A Section is a call of Protect on a goroutine of its own. It lasts until [Section.End].
type Section struct {
	t        testing.TB
	begun    chan struct{}
	began    time.Time
	finish   func()
	returned chan error
}

// AskForSection makes the call, which may have to wait.
func AskForSection(t testing.TB, set sigmask.SigSet) *Section {
	finished := make(chan struct{})
	s := &Section{t: t, begun: make(chan struct{}), finish: sync.OnceFunc(func() { close(finished) }), returned: make(chan error, 1)}
	go func() {
		s.returned <- sigmask.Protect(set, func() error {
			s.began = time.Now()
			close(s.begun)
			<-finished
			return nil
		})
	}()
	return s
}

// OpenSection returns a section that has begun.
func OpenSection(t testing.TB, set sigmask.SigSet) *Section {
	t.Helper()
	s := AskForSection(t, set)
	s.Began()
	return s
}

// Began waits until the section begins, and tells when it did.
func (s *Section) Began() time.Time {
	s.t.Helper()
	select {
	case <-s.begun:
	case err := <-s.returned:
		s.t.Fatalf("Protect has not run its function, and returns %v", err)
	case <-time.After(Patience):
		s.t.Fatal("gave up waiting for a section to begin")
	}
	return s.began
}

// End waits until Protect has returned.
func (s *Section) End() {
	s.t.Helper()
	s.finish()
	Must(s.t, Receive(s.t, "the end of a section", s.returned))
}
