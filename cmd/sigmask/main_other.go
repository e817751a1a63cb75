//go:build !linux && !freebsd && !openbsd

package main

import (
	"fmt"
	"os"
	"runtime"
)

func main() {
	fmt.Fprintf(os.Stderr, "sigmask: %s is unsupported: another process's signal masks can be read only on Linux, FreeBSD and OpenBSD\n", runtime.GOOS)
	os.Exit(2)
}
