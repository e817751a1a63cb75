//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package sigmask_test

import (
	"fmt"
	"log"
	"os"
	"os/signal"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// SIGTERM comes in the middle of a write, and has its effect afterwards. Without the call of
// signal.Notify, that would be to end the process.
func ExampleProtect() {
	terminate := make(chan os.Signal, 1)
	signal.Notify(terminate, syscall.SIGTERM)
	defer signal.Stop(terminate)

	err := sigmask.Protect(sigmask.Of(syscall.SIGINT, syscall.SIGTERM), func() error {
		fmt.Println("header")
		syscall.Kill(os.Getpid(), syscall.SIGTERM)
		_, err := fmt.Println("body; signals so far:", len(terminate))
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sigmask.Name(<-terminate))
	// Output:
	// header
	// body; signals so far: 0
	// SIGTERM
}
