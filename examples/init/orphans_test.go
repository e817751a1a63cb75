//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// parent starts some processes in one new group, prints their pids, and leaves
// them behind. Each is stopped at once, before it costs threads and memory.
func parent() {
	n, err := strconv.Atoi(os.Args[2])
	program.Must(err)
	group := 0
	for range n {
		pid, err := syscall.ForkExec(os.Args[3], os.Args[3:], &syscall.ProcAttr{
			Files: []uintptr{0, 2, 2},
			Sys:   &syscall.SysProcAttr{Setpgid: true, Pgid: group},
		})
		program.Must(err)
		program.Must(syscall.Kill(pid, syscall.SIGSTOP))
		group = cmp.Or(group, pid)
		fmt.Println(pid)
	}
}

// grandparent runs parent, kills all its orphans with one call, and waits until
// they are gone. A zombie still answers to its pid.
func grandparent() {
	cmd := program.Command(os.Args[2:])
	cmd.Stdout = nil
	output, err := cmd.Output()
	program.Must(err)
	var pids []int
	for field := range strings.FieldsSeq(string(output)) {
		pid, err := strconv.Atoi(field)
		program.Must(err)
		program.Must(syscall.Kill(pid, 0))
		pids = append(pids, pid)
	}
	fmt.Println("orphans:", len(pids))
	program.Must(syscall.Kill(-pids[0], syscall.SIGKILL))
	for _, pid := range pids {
		for syscall.Kill(pid, 0) != syscall.ESRCH {
			time.Sleep(time.Millisecond) // No event tells of a process being reaped.
		}
	}
	fmt.Println("all reaped")
}

func TestReapsOrphansThatEndAtOnce(t *testing.T) {
	n := kt.Count(1000, 100)
	family := kt.Self(t, append([]string{"parent", strconv.Itoa(n)}, kt.Self(t, "cat").Args...)...)
	p := startAsReaper(t, underInit(t, append([]string{"grandparent"}, family.Args...)...))
	kt.Equal(t, "orphans", p.Number("orphans: "), n)
	p.Expect("all reaped")
	kt.Equal(t, "end", p.End(), "exit 0")
}
