//go:build linux || freebsd || openbsd

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestItPrintsTheTableAndTheVerdictOnSIGTERM(t *testing.T) {
	p := start(t, "block")
	p.Send(usr1)
	stdout, stderr, status := ask(strconv.Itoa(p.PID))
	kt.Equal(t, "errors", stderr, "")
	kt.Equal(t, "status", status, 0)
	name := filepath.Base(command(t).Path)
	contains(t, strings.Join(strings.Fields(stdout), " "), fmt.Sprintf(`process %d "%.15s`, p.PID, name), "pending SIGUSR1 ignored", " thread ", " SIGTERM would end")
	survives(t, p)
}

func TestABadPidDoesNotHideTheOthers(t *testing.T) {
	ended := start(t)
	survives(t, ended)
	pid := strconv.Itoa(start(t).PID)
	bad := map[string]string{strconv.Itoa(ended.PID): fmt.Sprintf("pid %d: no such process", ended.PID)}
	for _, arg := range []string{"nginx", "", "0", "-1", "+1", "0x1", "1,2", "4294967297"} {
		bad[arg] = strconv.Quote(arg) + " is not a pid"
	}
	for arg, cause := range bad {
		stdout, stderr, status := ask(pid, arg, pid)
		contains(t, stderr, "sigmask: "+cause)
		kt.Equal(t, "verdicts", strings.Count(stdout, "SIGTERM would end"), 2)
		kt.Equal(t, "status", status, 1)
	}
}

func TestBadUsageShowsNoProcess(t *testing.T) {
	pid := strconv.Itoa(os.Getpid())
	for args, cause := range map[string]string{
		"": "no pid", "-s HUP": "no pid", "-s": "needs an argument", "-9 " + pid: "not defined: -9",
		"-s TREM " + pid: `"TREM" is not a signal`, "-s= " + pid: "no signal", "-s 0 " + pid: "out of range",
		"-s INT,TERM " + pid: "only one", pid + " -s HUP": "-s must come before", pid + " --s=9": "must come before",
	} {
		stdout, stderr, status := ask(strings.Fields(args)...)
		contains(t, stderr, cause, "usage: sigmask")
		kt.Equal(t, "output", stdout, "")
		kt.Equal(t, "status", status, 2)
	}
}

func TestHelp(t *testing.T) {
	for _, arg := range []string{"-h", "--help"} {
		stdout, stderr, status := ask(arg)
		contains(t, stdout, "usage: sigmask [-s SIGNAL] PID...")
		kt.Equal(t, "errors", stderr, "")
		kt.Equal(t, "status", status, 0)
	}
}

func TestAThreadStandsForItsProcess(t *testing.T) {
	p := start(t)
	id := otherThread(t, p.PID)
	stdout, stderr, _ := ask(strconv.Itoa(id))
	if runtime.GOOS == "openbsd" {
		contains(t, stderr, "no such process")
	} else {
		contains(t, stdout, fmt.Sprintf("process %d ", p.PID), fmt.Sprintf("of which %d is a thread", id), "SIGTERM would end")
	}
}
