package signals

import (
	"syscall"
)

const Max = 31

// names holds the signals that package syscall has for both js and wasip1.
var names = [Max + 1]string{
	syscall.SIGCHLD: "SIGCHLD", syscall.SIGINT: "SIGINT", syscall.SIGKILL: "SIGKILL",
	syscall.SIGTRAP: "SIGTRAP", syscall.SIGQUIT: "SIGQUIT", syscall.SIGTERM: "SIGTERM",
}

func needed() Set { return One(syscall.SIGTRAP) }
