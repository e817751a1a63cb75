//go:build unix || windows

// Shutdown waits for Ctrl-C or SIGTERM, logs who sent it, cleans up, and ends by
// that signal.
//
// A second signal cuts the clean-up short. That suits a user at a terminal, but
// timeout(1) sends each signal twice, and npm start passes on a Ctrl-C that the
// program has had already. For those, see "A signal that arrives twice" in docs/recipes.md.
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
	stop() // A second signal now ends the process, even one that is pending already.

	var got *sigmask.SignalError
	if errors.As(context.Cause(ctx), &got) {
		log.Print("got ", got.Info) // got SIGTERM (origin=kill pid=812 uid=0)
		time.Sleep(time.Second)     // Clean up here.
		log.Print("done")
		sigmask.RaiseDefault(got.Info.Signal) // End by that signal,
		os.Exit(128 + int(got.Info.Signal))   // or as pid 1 or on Windows, by its code.
	}
}
