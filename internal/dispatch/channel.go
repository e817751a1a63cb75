package dispatch

import (
	"reflect"
	"syscall"

	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
)

// A channel is a hold's unbuffered channel. A send to it succeeds only when the value
// is received, and happens under the lock, so until then the signal stays in the queue.
//
// Whoever frees the lock serves the receivers that are waiting already. The offerer is for
// those that come later.
type channel struct {
	place   link[*Hold]
	trySend func(siginfo.Info) bool
	send    func(siginfo.Info) reflect.SelectCase
	close   func()
}

// Channel makes the channel of h, on which signals come as convert makes them. It
// must be called at most once.
func Channel[T comparable](d *Dispatcher, h *Hold, convert func(siginfo.Info) T) <-chan T {
	var c chan T
	d.home.Do(func() { c = make(chan T) })
	d.lock()
	defer d.unlock()
	if !h.active {
		close(c)
		return c
	}
	h.channel = &channel{
		trySend: func(info siginfo.Info) bool {
			select {
			case c <- convert(info):
				return true
			default:
				return false
			}
		},
		send: func(info siginfo.Info) reflect.SelectCase {
			return reflect.SelectCase{Dir: reflect.SelectSend, Chan: reflect.ValueOf(c), Send: reflect.ValueOf(convert(info))}
		},
		close: func() { close(c) },
	}
	d.channels.join(&h.channel.place, h, h.set)
	d.store.markUnread(h.set)
	d.offerer.start(d.home, d.offer)
	return c
}

func (d *Dispatcher) closeChannel(h *Hold) {
	if h.channel != nil {
		d.channels.leave(&h.channel.place, h.set)
		h.channel.close()
	}
}

// serveChannels gives a signal to each channel whose receiver is waiting.
func (d *Dispatcher) serveChannels(look bool) {
	s := &d.store
	for h := range d.channels.all {
		if !s.mayHave(h.set) {
			continue
		}
		if sig := s.prepare(h.set, look); sig != 0 && h.channel.trySend(*s.queue.oldest(sig)) {
			s.queue.remove(sig, h.set)
		}
	}
}

// offer is the offerer: it waits for a receiver, with the lock held, for as long as a
// channel has a signal queued and nobody else wants the lock.
func (d *Dispatcher) offer() {
	for d.lock(); d.offerer.running; d.lock() {
		for d.offerOnce() {
		}
		d.mu.Unlock() // not d.unlock, which would call the offerer straight back
		<-d.offerNow
	}
	d.unlock()
}

// offerOnce returns false if there is nothing to offer, or if it has a contender. That
// one's unlock calls the offerer back.
func (d *Dispatcher) offerOnce() (again bool) {
	s := &d.store
	for h := range d.channels.all {
		if s.mayHave(h.set) {
			s.prepare(h.set, true)
		}
	}
	d.serveWaiters(true)

	type offer struct {
		hold *Hold
		sig  syscall.Signal
	}
	var offers []offer
	var cases []reflect.SelectCase
	for h := range d.channels.all {
		if sig := s.queue.next(h.set); sig != 0 {
			offers, cases = append(offers, offer{h, sig}), append(cases, h.channel.send(*s.queue.oldest(sig)))
		} else if s.hasUnread(h.set) && d.contenders.Load() == 0 {
			return true // a waiter has had the last that was queued
		}
	}
	if len(offers) == 0 || d.contenders.Load() > 0 {
		return false
	}
	i, _, _ := reflect.Select(append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(d.knock)}))
	if i < len(offers) {
		s.queue.remove(offers[i].sig, offers[i].hold.set)
	}
	return true
}
