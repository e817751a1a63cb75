//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// Under the name "daemon" the test binary is the daemon.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == "daemon" {
		main()
	}
	program.Main(m, nil)
}

const plainConfig = `{"input": "in", "output": "out"}`

// install makes a directory with the daemon and its files the current one.
func install(t *testing.T, config string, args ...string) *exec.Cmd {
	cmd := kt.Self(t, args...)
	self, err := os.Executable()
	kt.Must(t, err)
	t.Chdir(t.TempDir())
	kt.Must(t, os.Symlink(self, "daemon"))
	cmd.Args[len(cmd.Args)-len(args)-1] = "./daemon"
	write(t, "daemon.json", config)
	write(t, "in", "first")
	return cmd
}

func start(t *testing.T, config string, args ...string) *program.Process {
	d := program.Start(t, install(t, config, args...))
	d.Expect("INFO wrote")
	return d
}

func write(t *testing.T, path, text string) {
	t.Helper()
	kt.Must(t, os.WriteFile(path+".new", []byte(text), 0o700))
	kt.Must(t, os.Rename(path+".new", path))
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	kt.Must(t, err)
	return string(text)
}

func makeFIFO(t *testing.T, path string) {
	kt.Must(t, os.Remove(path))
	kt.Must(t, unix.Mkfifo(path, 0o600))
}

// feed returns once the daemon is reading the FIFO, which it does until Close.
func feed(t *testing.T, path string) (fifo *os.File) {
	kt.Eventually(t, "the daemon opens "+path, func() bool {
		var err error
		fifo, err = os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0)
		return err == nil
	})
	t.Cleanup(func() { fifo.Close() })
	return fifo
}

func endsCleanly(t *testing.T, d *program.Process, want string) {
	t.Helper()
	kt.Equal(t, "end", d.End(), want)
	_, err := os.Stat("daemon.pid")
	kt.Equal(t, "the pid file is gone", errors.Is(err, fs.ErrNotExist), true)
	left, err := filepath.Glob("*.tmp")
	kt.Must(t, err)
	kt.Equal(t, "temporary files", len(left), 0)
}

func stop(t *testing.T, d *program.Process) {
	t.Helper()
	d.Send(syscall.SIGTERM)
	endsCleanly(t, d, "killed by SIGTERM")
}

func needExec(t *testing.T) {
	if kt.Emulator != "" {
		t.Skip("under qemu-user a program cannot execute a foreign binary")
	}
}

func TestReloadsAndLogsEachSender(t *testing.T) {
	d := start(t, plainConfig)
	kt.Equal(t, "out", read(t, "out"), "first")
	kt.Equal(t, "pid file", read(t, "daemon.pid"), fmt.Sprintln(d.PID))
	write(t, "daemon.json", `{"input": "in", "output": "other"}`)
	d.Send(syscall.SIGHUP)
	kt.Equal(t, "sender", d.Expect("received signal=SIGHUP "), program.Sender())
	d.Expect("wrote file=other")
	kt.Equal(t, "other", read(t, "other"), "first")
	d.Send(syscall.SIGINT)
	kt.Equal(t, "sender", d.Expect("received signal=SIGINT "), program.Sender())
	endsCleanly(t, d, "killed by SIGINT")
}

func TestCopiesAtIntervals(t *testing.T) {
	d := start(t, plainConfig, "-every", "10ms")
	write(t, "in", "second")
	for read(t, "out") != "second" {
		d.Expect("INFO wrote")
	}
	stop(t, d)
}

func TestExits143AsPID1(t *testing.T) {
	d := program.StartAsPID1(t, install(t, plainConfig))
	d.Expect("started pid=1")
	d.Send(syscall.SIGTERM)
	endsCleanly(t, d, program.EndAsPID1())
}

func TestAStopSignalWaitsForTheConfigThatNamesIt(t *testing.T) {
	cmd := install(t, "")
	makeFIFO(t, "daemon.json")
	d := program.Start(t, cmd)
	config := feed(t, "daemon.json")
	d.Send(syscall.SIGUSR1)
	fmt.Fprint(config, `{"input": "in", "output": "out", "stop": "USR1"}`)
	config.Close()
	endsCleanly(t, d, "killed by SIGUSR1")
	kt.Equal(t, "out", read(t, "out"), "first")
}

func TestAReloadChangesTheStopSignals(t *testing.T) {
	d := start(t, plainConfig)
	write(t, "daemon.json", `{"input": "in", "output": "out", "stop": ["ALRM"]}`)
	d.Send(syscall.SIGHUP)
	d.Expect("INFO wrote")
	d.Send(syscall.SIGALRM)
	endsCleanly(t, d, "killed by SIGALRM")
}

func TestABadConfigIsNamedAndChangesNothing(t *testing.T) {
	for config, cause := range map[string]string{
		`{"input": "in", "output": "out", "stop": "TREM"}`:     "TREM",
		`{"input": "in", "output": "out", "stop": "INT,KILL"}`: "cannot stop on SIGKILL",
		`{"input": "in", "output": "out", "stop": "HUP"}`:      "cannot stop on SIGHUP",
		`{"input": "in"}`: "needs an input and an output",
		`{`:               "JSON",
	} {
		kt.Run(t, cause, func(t *testing.T) {
			d := program.Start(t, install(t, config))
			d.Expect(cause)
			endsCleanly(t, d, "exit 1")

			d = start(t, plainConfig)
			write(t, "daemon.json", config)
			for _, sig := range []syscall.Signal{syscall.SIGHUP, syscall.SIGUSR2} {
				d.Send(sig)
				if got := d.Expect(" failed "); !strings.Contains(got, cause) {
					t.Fatalf("the log says %q, want %q", got, cause)
				}
			}
			stop(t, d)
		})
	}
}

// midCopy returns a daemon that is replacing "first" in its output, and its input.
func midCopy(t *testing.T) (*program.Process, *os.File) {
	d := start(t, plainConfig)
	makeFIFO(t, "in")
	d.Send(syscall.SIGHUP)
	input := feed(t, "in")
	fmt.Fprint(input, "sec")
	kt.Eventually(t, "the daemon has written a part", func() bool {
		temps, _ := filepath.Glob("out.*.tmp")
		return len(temps) == 1 && read(t, temps[0]) == "sec"
	})
	return d, input
}

func TestSIGTERMWaitsForACopy(t *testing.T) {
	d, input := midCopy(t)
	d.Send(syscall.SIGTERM)
	fmt.Fprint(input, "ond")
	input.Close()
	endsCleanly(t, d, "killed by SIGTERM")
	kt.Equal(t, "out", read(t, "out"), "second")
}

func TestSIGKILLDuringACopyLeavesTheOldOutput(t *testing.T) {
	d, _ := midCopy(t)
	d.Send(syscall.SIGKILL)
	kt.Equal(t, "end", d.End(), "killed by SIGKILL")
	kt.Equal(t, "out", read(t, "out"), "first")
}

func TestAFailedCopyLeavesTheOldOutput(t *testing.T) {
	d := start(t, plainConfig)
	kt.Must(t, unix.Mkfifo("fifo", 0o600))
	write(t, "daemon.json", `{"input": "in", "output": "fifo"}`)
	d.Send(syscall.SIGHUP)
	d.Expect("fifo is not a regular file")
	write(t, "daemon.json", `{"input": "missing", "output": "out"}`)
	d.Send(syscall.SIGHUP)
	d.Expect("open missing")
	stop(t, d)
	kt.Equal(t, "out", read(t, "out"), "first")
}

func TestUpgradesInPlaceUnderAStormOfSIGHUP(t *testing.T) {
	needExec(t)
	d := start(t, plainConfig)
	calm := kt.Repeat(func() { syscall.Kill(d.PID, syscall.SIGHUP) })
	func() {
		defer calm()
		for range kt.Count(10, 3) {
			d.Send(syscall.SIGUSR2)
			kt.Equal(t, "pid", d.Number("started pid="), d.PID)
		}
	}()
	write(t, "daemon.json", `{"input": "in", "output": "other"}`)
	d.Send(syscall.SIGHUP)
	d.Expect("wrote file=other")
	stop(t, d)
}

// upgradeWith sends sig while the daemon checks its config, which it does just
// before it executes the new program.
func upgradeWith(t *testing.T, sig syscall.Signal) *program.Process {
	needExec(t)
	kt.NeedExactPending(t)
	d := start(t, plainConfig)
	makeFIFO(t, "daemon.json")
	d.Send(syscall.SIGUSR2)
	config := feed(t, "daemon.json")
	d.Send(sig)
	write(t, "daemon.json", plainConfig)
	fmt.Fprint(config, plainConfig)
	config.Close()
	return d
}

func TestASecondSIGUSR2OutlastsAnUpgrade(t *testing.T) {
	d := upgradeWith(t, syscall.SIGUSR2)
	d.Expect("started")
	d.Expect("received signal=SIGUSR2")
	d.Expect("started")
	stop(t, d)
}

func TestSIGTERMCallsOffAnUpgrade(t *testing.T) {
	d := upgradeWith(t, syscall.SIGTERM)
	d.Expect("a stop signal is pending")
	endsCleanly(t, d, "killed by SIGTERM")
}

func TestAFailedUpgradeLeavesTheDaemonRunning(t *testing.T) {
	d := start(t, plainConfig)
	write(t, "daemon", "not a program")
	d.Send(syscall.SIGUSR2)
	d.Expect(syscall.ENOEXEC.Error())
	d.Send(syscall.SIGHUP)
	d.Expect("INFO wrote")
	stop(t, d)
}
