//go:build linux && cgo

package main

import (
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// pair is what the sides mask or hold, where the work needs no queue.
var pair = sigmask.Of(syscall.SIGUSR1, syscall.SIGUSR2)

// bystander is held by the rest of a worker, and never sent.
var bystander = sigmask.Of(syscall.SIGALRM)

// realtime is SIGRTMIN+1.
const realtime = syscall.Signal(35)
