//go:build unix || windows

// Shutdown waits for Ctrl-C or SIGTERM, logs who sent it, cleans up, and ends by
// that signal. It is the first program of the README.
package main

import (
	"context"
	"errors"
	"log"
	"os"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

func main() {
	ctx, stop, err := sigmask.NotifyContext(context.Background(), sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	log.Print("running")
	<-ctx.Done()
	stop() // A second Ctrl-C now ends the process.

	if got, ok := errors.AsType[*sigmask.SignalError](context.Cause(ctx)); ok {
		log.Print("got ", got.Info) // got SIGTERM (origin=kill pid=812 uid=0)
		time.Sleep(time.Second)     // Clean up here.
		log.Print("done")
		sigmask.RaiseDefault(got.Info.Signal) // End by that signal,
		os.Exit(128 + int(got.Info.Signal))   // or as pid 1 or on Windows, by its code.
	}
}
