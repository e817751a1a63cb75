//go:build !(linux || freebsd || openbsd || darwin)

package main

import (
	"fmt"
	"os"
	"runtime"
)

func main() {
	fmt.Fprintf(os.Stderr, "demo: cannot run on %s: it needs the signal masks of Linux, FreeBSD, OpenBSD or macOS\n", runtime.GOOS)
	os.Exit(1)
}
