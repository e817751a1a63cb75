package kit

import (
	"os"
	"syscall"
	"testing"
)

// AsPID1 has a child be the first process of a new PID namespace. Only root can do
// that without a user namespace, and some systems allow neither.
func AsPID1(t testing.TB, attr *syscall.SysProcAttr) {
	t.Helper()
	if Emulator != "" {
		t.Skip("qemu-user has threads of its own, and cannot start a child in a new namespace")
	}
	attr.Cloneflags = syscall.CLONE_NEWPID
	if os.Getuid() != 0 {
		attr.Cloneflags |= syscall.CLONE_NEWUSER
		attr.UidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}
	}
}
