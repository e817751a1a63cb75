//go:build linux || (freebsd && (amd64 || arm64))

package sigmask_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

func ExampleQueue() {
	sig, err := sigmask.Realtime(3)
	if err != nil {
		log.Fatal(err)
	}
	held, err := sigmask.Hold(sigmask.Of(sig))
	if err != nil {
		log.Fatal(err)
	}
	defer held.Release()

	if err := sigmask.Queue(os.Getpid(), sig, 42); err != nil {
		log.Fatal(err)
	}
	info, _ := held.Wait(context.Background())
	fmt.Println(sigmask.Name(info.Signal), info.Origin, info.Value, info.PID == os.Getpid())
	// Output: SIGRTMIN+3 queue 42 true
}

func ExampleState_String() {
	state := sigmask.State{
		Ignored: sigmask.Of(syscall.SIGHUP),
		Pending: sigmask.Of(syscall.SIGTERM),
		Threads: []sigmask.ThreadState{{ID: 812, Blocked: sigmask.Of(syscall.SIGTERM)}},
	}
	fmt.Println(state)
	// Output:
	// pending     SIGTERM
	// ignored     SIGHUP
	// caught      none
	// thread 812  blocked SIGTERM; pending none
}

func ExampleInspect() {
	state, err := sigmask.Inspect(os.Getpid())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("SIGTERM is caught:", state.Caught.Has(syscall.SIGTERM))
	// Output: SIGTERM is caught: true
}
