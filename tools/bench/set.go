//go:build linux && cgo

package main

import (
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

func setOperations(m *meter, n int) error {
	total := 0
	m.start()
	defer m.stop()
	for range n {
		s := sigmask.Of(syscall.SIGHUP, syscall.SIGINT)
		if err := s.Add(syscall.SIGTERM); err != nil {
			return err
		}
		if err := s.Remove(syscall.SIGINT); err != nil {
			return err
		}
		s = sigmask.FromNative(s.Union(pair).Intersect(sigmask.Safe()).Native())
		if s.Has(syscall.SIGTERM) {
			total += sigmask.Full().Minus(s).Len()
		}
		for sig := range s.All() {
			total += int(sig)
		}
	}
	runtime.KeepAlive(total) // The compiler must not drop the work.
	return nil
}
