//go:build linux || windows || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"bytes"
	"log"
	"os"
	"time"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// endlessCleanUp is the program with a clean-up that a second Ctrl-C cannot be too late for.
func endlessCleanUp() {
	log.SetOutput(neverDone{})
	main()
}

type neverDone struct{}

func (neverDone) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("done")) {
		time.Sleep(2 * kt.Patience)
	}
	return os.Stderr.Write(line)
}
