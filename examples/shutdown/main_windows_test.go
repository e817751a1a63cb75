package main

import (
	"bufio"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/windows"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func TestMain(m *testing.M) {
	roles := map[string]func(){"main": main, "endless": endlessCleanUp}
	if len(os.Args) > 1 && roles[os.Args[1]] != nil {
		roles[os.Args[1]]()
		return
	}
	m.Run()
}

// onOwnConsole runs body in a child whose console events reach only it and its children.
func onOwnConsole(t *testing.T, body func()) {
	if !kt.IsChild(t) {
		cmd := kt.Again(t)
		cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
		if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), "--- PASS") {
			t.Fatalf("%v:\n%s", err, output)
		}
		return
	}
	// Ignoring Ctrl-C is inherited.
	if ok, _, err := windows.NewLazySystemDLL("kernel32.dll").NewProc("SetConsoleCtrlHandler").Call(0, 0); ok == 0 {
		t.Fatal(err)
	}
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	body()
}

// interrupt runs the program, and presses Ctrl-C when it prints each of the cues.
func interrupt(t *testing.T, role string, cues ...string) (output string, code int) {
	cmd := kt.Self(t, role)
	pipe, err := cmd.StderrPipe()
	kt.Must(t, err)
	kt.Must(t, cmd.Start())
	defer time.AfterFunc(kt.Patience, func() { cmd.Process.Kill() }).Stop()
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		output += lines.Text() + "\n"
		if len(cues) > 0 && strings.Contains(lines.Text(), cues[0]) {
			cues = cues[1:]
			kt.Must(t, windows.GenerateConsoleCtrlEvent(windows.CTRL_C_EVENT, 0))
		}
	}
	cmd.Wait()
	if len(cues) > 0 {
		t.Fatalf("the program has not printed %q:\n%s", cues[0], output)
	}
	return output, cmd.ProcessState.ExitCode()
}

func TestCleansUpAndExits130(t *testing.T) {
	onOwnConsole(t, func() {
		output, code := interrupt(t, "main", "running")
		kt.Equal(t, "it has cleaned up", strings.Contains(output, "done"), true)
		kt.Equal(t, "exit code", code, 130)
	})
}

func TestASecondCtrlCEndsTheCleanUp(t *testing.T) {
	onOwnConsole(t, func() {
		_, code := interrupt(t, "endless", "running", "got SIGINT")
		// Wine ends the process with 0. The watchdog's kill would give 1.
		if status := windows.NTStatus(code); status != windows.STATUS_CONTROL_C_EXIT && status != 0 {
			t.Fatalf("exit code %#x", code)
		}
	})
}
