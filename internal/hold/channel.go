package hold

import (
	"reflect"
	"slices"

	"github.com/go-sigmask/sigmask/internal/bubble"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// A channel is a hold's unbuffered channel. A send to it succeeds only when the value
// is received, and happens under the lock, so until then the signal stays in the queue.
type channel struct {
	c       reflect.Value
	convert func(siginfo.Info) reflect.Value
}

// Channel makes the channel of h, on which signals come as convert makes them. It
// must be called at most once.
func Channel[T comparable](h *Hold, convert func(siginfo.Info) T) <-chan T {
	var c chan T
	bubble.Outside(func() { c = make(chan T) })
	s := &process
	s.lock()
	defer s.unlock()
	if !h.active {
		close(c)
		return c
	}
	h.channel = &channel{reflect.ValueOf(c), func(info siginfo.Info) reflect.Value { return reflect.ValueOf(convert(info)) }}
	s.channels = append(s.channels, h)
	s.next(h.set)
	s.offerer.start(s.offer)
	return c
}

func (s *state) closeChannel(h *Hold) {
	if i := slices.Index(s.channels, h); i >= 0 {
		s.channels = slices.Delete(s.channels, i, i+1)
		h.channel.c.Close()
	}
}

// serveChannels gives a signal to each receiver that is waiting already.
func (s *state) serveChannels() {
	for _, h := range s.channels {
		if sig := s.next(h.set); sig != 0 && h.channel.c.TrySend(h.channel.convert(s.pending.oldest(sig))) {
			s.remove(sig, h.set)
		}
	}
}

// offer is the offerer: it waits for a receiver, with the lock held, for as long as a
// channel has a signal pending and nobody else wants the lock.
func (s *state) offer() {
	for s.lock(); s.offerer.running; s.lock() {
		for s.offerOnce() {
		}
		s.mu.Unlock()
		<-s.offerNow
	}
	s.unlock()
}

// offerOnce returns false if there is nothing to offer, or if it has a contender. That
// one's unlock calls the offerer back.
func (s *state) offerOnce() (again bool) {
	for _, h := range s.channels {
		if s.hasPending(h) {
			s.next(h.set)
		}
	}
	s.serveWaiters(signals.Set{})
	var holds []*Hold
	var cases []reflect.SelectCase
	for _, h := range s.channels {
		if sig := s.pending.next(h.set); sig != 0 {
			holds = append(holds, h)
			cases = append(cases, reflect.SelectCase{Dir: reflect.SelectSend, Chan: h.channel.c, Send: h.channel.convert(s.pending.oldest(sig))})
		}
	}
	if len(holds) == 0 || s.contenders.Load() > 0 {
		return false
	}
	i, _, _ := reflect.Select(append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(s.knock)}))
	if i < len(holds) {
		s.remove(s.pending.next(holds[i].set), holds[i].set)
	}
	return true
}
