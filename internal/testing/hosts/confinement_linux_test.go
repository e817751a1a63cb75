package hosts

import (
	"os"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// A confinement belongs to one thread, and to the children that it forks.
type confinement struct {
	child kt.Child
	enter func() error
	is    func() bool // asked by the thread, and by a child
}

// outerVar has the network namespace that a test began in.
const outerVar = "SIGMASK_TEST_OUTER_NETWORK"

func network() string {
	name, _ := os.Readlink("/proc/thread-self/ns/net")
	return name
}

func forgoPrivileges() error { return unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) }

var confinements = map[string]confinement{
	"no_new_privs": {
		enter: forgoPrivileges,
		is: func() bool {
			set, _ := unix.PrctlRetInt(unix.PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0)
			return set == 1
		},
	},
	"Landlock": {
		enter: func() error {
			handled := uint64(unix.LANDLOCK_ACCESS_FS_READ_DIR) // and no rule allows it
			rules, _, errno := unix.Syscall(unix.SYS_LANDLOCK_CREATE_RULESET, uintptr(unsafe.Pointer(&handled)), unsafe.Sizeof(handled), 0)
			if errno == 0 {
				forgoPrivileges()
				_, _, errno = unix.Syscall(unix.SYS_LANDLOCK_RESTRICT_SELF, rules, 0, 0)
			}
			if errno != 0 {
				return errno
			}
			return nil
		},
		is: func() bool {
			_, err := os.ReadDir("/")
			return os.IsPermission(err)
		},
	},
	"a network namespace": {
		child: inNamespaces(0),
		enter: func() error { return unix.Unshare(syscall.CLONE_NEWNET) },
		is:    func() bool { return network() != os.Getenv(outerVar) },
	},
}

func TestAChildHasItsCallersConfinementByStartHereAndNotByStart(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("qemu-user has no Landlock, and cannot start a child in a new namespace")
	}
	const confined = 9
	for kind, c := range confinements {
		for name, launch := range kt.Launchers {
			kt.Run(t, kind+" with "+name, func(t *testing.T) {
				c.child.Run(t, func() {
					if _, isGrandchild := os.LookupEnv(outerVar); isGrandchild {
						if c.is() {
							syscall.Exit(confined)
						}
						syscall.Exit(0)
					}
					runtime.LockOSThread()
					kt.Must(t, os.Setenv(outerVar, network()))
					if c.is() {
						kt.SkipInChild("the whole process has " + kind + " already")
					}
					if err := c.enter(); err != nil {
						kt.SkipInChild("needs " + kind + ": " + err.Error())
					} else if !c.is() {
						kt.SkipInChild("this kernel does not show " + kind)
					}
					exitOf := func(start kt.Launcher) int {
						cmd := kt.Again(t)
						kt.Must(t, start(cmd))
						state, err := cmd.Process.Wait()
						kt.Must(t, err)
						return state.ExitCode()
					}
					kt.Equal(t, "the exit status by StartHere", exitOf(launch.Here(sigmask.Child{Blocked: of(usr1), Default: sigmask.Full()})), confined)
					kt.Equal(t, "the exit status by Start", exitOf(kt.StartWith(sigmask.Child{})), 0)
				})
			})
		}
	}
}
