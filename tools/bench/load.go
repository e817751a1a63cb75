//go:build linux && cgo

package main

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/go-sigmask/sigmask"
)

// A load is what else goes on in a worker, from its start to its end.
type load struct {
	allocators  int  // goroutines that allocate, so that the runtime keeps waking and preempting threads
	sleepers    int  // threads that sleep
	procsPerCPU int  // GOMAXPROCS as a multiple of the CPUs, if set
	pollers     int  // goroutines that call TryWait without pause, on a hold of their own
	births      bool // threads start and end, one after another
}

var garbage atomic.Pointer[[4096]byte]

func (l load) start() error {
	if l.procsPerCPU > 0 {
		runtime.GOMAXPROCS(l.procsPerCPU * runtime.NumCPU())
	}
	var locked sync.WaitGroup
	locked.Add(l.sleepers)
	for range l.sleepers {
		go func() {
			runtime.LockOSThread()
			locked.Done()
			select {}
		}()
	}
	locked.Wait()
	for range l.allocators {
		go func() {
			for {
				garbage.Store(new([4096]byte))
			}
		}()
	}
	if l.births {
		go func() {
			for {
				var ended sync.WaitGroup
				ended.Go(runtime.LockOSThread) // A goroutine that ends locked ends its thread.
				ended.Wait()
			}
		}()
	}
	for range l.pollers {
		held, err := sigmask.Hold(bystander)
		if err != nil {
			return err
		}
		go func() {
			for {
				held.TryWait()
			}
		}()
	}
	return nil
}
