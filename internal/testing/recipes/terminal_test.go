//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"fmt"
	"os"
	"runtime"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// editor reads keys in raw mode until it gets a q.
func editor() {
	original, err := unix.IoctlGetTermios(unix.Stdin, getTermios)
	program.Must(err)
	cooked := func() {
		program.Must(unix.IoctlSetTermios(unix.Stdin, setTermios, original))
		fmt.Fprintln(os.Stderr, "mode: cooked")
	}
	raw := func() {
		modes := *original
		modes.Lflag &^= unix.ICANON | unix.ISIG | unix.IEXTEN | unix.ECHO
		modes.Cc[unix.VMIN], modes.Cc[unix.VTIME] = 1, 0
		program.Must(unix.IoctlSetTermios(unix.Stdin, setTermios, &modes))
		fmt.Fprintln(os.Stderr, "mode: raw")
	}
	fmt.Fprintln(os.Stderr, "pid", os.Getpid())
	raw()
	defer cooked()
	for key := make([]byte, 1); string(key) != "q"; {
		_, err := os.Stdin.Read(key)
		program.Must(err)
		if string(key) == program.CtrlZ {
			program.Must(suspend(cooked, raw))
		}
	}
}

func TestCtrlZInRawModeStopsTheWholeJob(t *testing.T) {
	kt.NeedExactPending(t)
	for _, job := range []program.Job{program.Alone, program.UnderShC, program.InPipeline} {
		kt.Run(t, job.String(), func(t *testing.T) {
			program.InShells(t, job, kt.Self(t, "editor"), func(t *testing.T, shell program.Shell) {
				pid := shell.Number("pid ")
				kt.Equal(t, "mode", shell.Expect("mode: "), "raw")
				for range 3 {
					shell.Type(program.CtrlZ)
					kt.Equal(t, "mode", shell.Expect("mode: "), "cooked")
					kt.Equal(t, "$?", shell.Prompt(), 128+int(syscall.SIGTSTP))
					program.AwaitStop(t, pid)
					shell.Type("fg\n")
					kt.Equal(t, "mode", shell.Expect("mode: "), "raw")
				}
				shell.Type("q")
				kt.Equal(t, "$?", shell.Prompt(), 0)
			})
		})
	}
}

// The leader of a session, as under ssh -t, is in an orphaned process group.
func TestCtrlZWithoutAShellGoesOn(t *testing.T) {
	if runtime.GOOS == "freebsd" {
		t.Skip("FreeBSD 14 does not count the process group of a new session as orphaned, and stops it")
	}
	cmd := kt.Self(t, "editor")
	terminal := program.OnTerminal(t, cmd)
	p := program.Start(t, cmd)
	p.Expect("mode: raw")
	terminal.Type(program.CtrlZ)
	p.Expect("mode: cooked")
	p.Expect("mode: raw")
	terminal.Type("q")
	kt.Equal(t, "end", p.End(), "exit 0")
}

// background leaves the foreground process group, and takes the terminal along.
func background() {
	program.Must(syscall.Setpgid(0, 0))
	program.Must(toForeground(os.Stdin, os.Getpid()))
	fmt.Fprintln(os.Stderr, "in the foreground")
	var line string
	_, err := fmt.Scanln(&line)
	program.Must(err)
	fmt.Fprintln(os.Stderr, "read", line)
}

func TestABackgroundProcessTakesTheTerminal(t *testing.T) {
	program.InShells(t, program.UnderShC, kt.Self(t, "background"), func(t *testing.T, shell program.Shell) {
		shell.Expect("in the foreground")
		shell.Type("this\n")
		shell.Expect("read this")
		kt.Equal(t, "$?", shell.Prompt(), 0)
	})
}
