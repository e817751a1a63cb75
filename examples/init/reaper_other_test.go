//go:build linux || ((openbsd || darwin) && (amd64 || arm64))

package main

import "github.com/go-sigmask/sigmask/internal/testing/program"

// OpenBSD and macOS give orphans to the real pid 1 alone, so there this skips.
var startAsReaper = program.StartAsPID1
