//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"os"
	"os/exec"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// A Launcher starts the program of cmd, and sets cmd.Process. Of the three standard streams, it
// passes on those that are files.
type Launcher func(cmd *exec.Cmd) error

// Launchers has one for each call of the standard library that starts a child.
var Launchers = map[string]Launcher{
	"cmd.Start": (*exec.Cmd).Start,
	"os.StartProcess": func(cmd *exec.Cmd) (err error) {
		cmd.Process, err = os.StartProcess(cmd.Path, cmd.Args, &os.ProcAttr{Env: cmd.Env, Files: streams(cmd), Sys: cmd.SysProcAttr})
		return err
	},
	"syscall.ForkExec": func(cmd *exec.Cmd) error {
		attr := syscall.ProcAttr{Env: cmd.Env, Sys: cmd.SysProcAttr}
		for _, file := range streams(cmd) {
			attr.Files = append(attr.Files, file.Fd())
		}
		pid, err := syscall.ForkExec(cmd.Path, cmd.Args, &attr)
		if err == nil {
			cmd.Process, err = os.FindProcess(pid)
		}
		return err
	},
}

func streams(cmd *exec.Cmd) []*os.File {
	files := []*os.File{os.Stdin, os.Stderr, os.Stderr}
	if file, ok := cmd.Stdin.(*os.File); ok {
		files[0] = file
	}
	if file, ok := cmd.Stdout.(*os.File); ok {
		files[1] = file
	}
	return files
}

// Here returns l inside [sigmask.StartHere].
func (l Launcher) Here(c sigmask.Child) Launcher {
	return func(cmd *exec.Cmd) error { return sigmask.StartHere(c, func() error { return l(cmd) }) }
}
