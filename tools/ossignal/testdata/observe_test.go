// This file joins the tests of os/signal, through an overlay.

package signal_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/go-sigmask/sigmask"
)

func TestMain(m *testing.M) {
	observer, err := sigmask.Observe(sigmask.Safe())
	if err != nil {
		panic(err)
	}
	m.Run()
	// The processes that a test starts must print only what it expects.
	if os.Getenv("SIGMASK_TEST_PARENT") == fmt.Sprint(os.Getppid()) {
		for info, ok := observer.Next(); ok; info, ok = observer.Next() {
			fmt.Println("noted", info)
		}
	}
}
