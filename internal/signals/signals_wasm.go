package signals

import (
	"syscall"

	"github.com/go-sigmask/sigmask/internal/bitset"
)

const Max = 31

// names holds the signals that package syscall has for both js and wasip1.
var names = [Max + 1]string{
	syscall.SIGCHLD: "SIGCHLD", syscall.SIGINT: "SIGINT", syscall.SIGKILL: "SIGKILL",
	syscall.SIGTRAP: "SIGTRAP", syscall.SIGQUIT: "SIGQUIT", syscall.SIGTERM: "SIGTERM",
}

func needed() bitset.Set { return bitset.One(syscall.SIGTRAP) }
