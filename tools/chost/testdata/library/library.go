// Command library is the Go half of a C program: it is built as an archive or a shared
// library, and exports a hold, a section, an observer and os/signal. An error ends the process
// with 99.
package main

import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

var (
	held     *sigmask.Held
	observer *sigmask.Observer
	section  = make(chan struct{})
	notified = make(chan os.Signal, 1)
)

func must(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(99)
	}
}

//export Hold
func Hold(sig C.int) {
	var err error
	held, err = sigmask.Hold(sigmask.Of(syscall.Signal(sig)))
	must(err)
}

//export IsPending
func IsPending(sig C.int) bool { return held.Pending().Has(syscall.Signal(sig)) }

//export Wait
func Wait() C.int {
	info, err := held.Wait(context.Background())
	must(err)
	return C.int(info.Signal)
}

//export Release
func Release() { must(held.Release()) }

// Protect begins a section on a goroutine of its own, which lasts until Unprotect.
//
//export Protect
func Protect(sig C.int) {
	go func() {
		must(sigmask.Protect(sigmask.Of(syscall.Signal(sig)), func() error {
			section <- struct{}{}
			<-section
			return nil
		}))
		section <- struct{}{}
	}()
	<-section
}

//export Unprotect
func Unprotect() {
	section <- struct{}{}
	<-section
}

// RaiseInSection has a section on the caller's thread, and sends that the signal.
//
//export RaiseInSection
func RaiseInSection(sig C.int) {
	must(sigmask.Protect(sigmask.Of(syscall.Signal(sig)), func() error {
		thread, err := sigmask.Pin()
		must(err)
		must(errors.Join(thread.Kill(syscall.Signal(sig)), thread.Unpin()))
		return nil
	}))
}

//export Observe
func Observe(sig C.int) {
	var err error
	observer, err = sigmask.Observe(sigmask.Of(syscall.Signal(sig)))
	must(err)
}

//export Next
func Next() C.int {
	info, _ := observer.Next()
	return C.int(info.Signal)
}

//export Unobserve
func Unobserve() { must(observer.Stop()) }

//export Queue
func Queue(sig C.int) { must(sigmask.Queue(os.Getpid(), syscall.Signal(sig), 0)) }

//export TimeOut
func TimeOut(sig C.int) {
	set := sigmask.Of(syscall.Signal(sig))
	thread, err := sigmask.Pin()
	must(err)
	_, err = thread.Block(set)
	must(err)
	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	if _, err := thread.Wait(ctx, set); !errors.Is(err, context.DeadlineExceeded) {
		must(fmt.Errorf("the wait did not time out: %v", err))
	}
	must(thread.Unpin())
}

//export Notify
func Notify(sig C.int) { signal.Notify(notified, syscall.Signal(sig)) }

//export Receive
func Receive() C.int { return C.int((<-notified).(syscall.Signal)) }

//export Stop
func Stop() { signal.Stop(notified) }

func main() {}
