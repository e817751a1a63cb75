// Threads uses the library without a hold or an observer, and prints what it has allocated.
package main

import (
	"fmt"
	"log"
	"runtime"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

func main() {
	if err := sigmask.Do(sigmask.Of(syscall.SIGTERM), func() error { return nil }); err != nil {
		log.Fatal(err)
	}
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	fmt.Println(m.TotalAlloc)
}
