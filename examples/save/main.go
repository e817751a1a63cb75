//go:build unix || windows

// Save finishes a write that Ctrl-C or SIGTERM would cut short, and then cleans up.
// Its main is plain os/signal code. It is the first program of the README.
package main

import (
	"context"
	"log"
	"os/signal"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	go save()
	<-ctx.Done() // Not while save holds the signals.
	log.Print("cleaning up")
}

func save() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	defer held.Release() // A signal that has come meanwhile arrives now.
	for _, part := range []string{"header", "body", "checksum"} {
		log.Print("writing the ", part)
		time.Sleep(300 * time.Millisecond) // Press Ctrl-C here.
	}
}
