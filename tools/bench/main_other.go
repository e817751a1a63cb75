//go:build !(linux && cgo)

package main

import (
	"fmt"
	"os"
)

func main() {
	fmt.Fprintln(os.Stderr, "bench: needs Linux, a C compiler and CGO_ENABLED=1")
	os.Exit(1)
}
