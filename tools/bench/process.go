//go:build linux && cgo

package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// A process is this binary in another role, with pipes to and from it.
type process struct {
	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

// cEnv gives this binary a role of peers.c.
const cEnv = "SIGMASK_BENCH_C"

// startC starts a role of peers.c.
func startC(ctx context.Context, role, arg string) (*process, error) {
	return startSelf(ctx, cEnv+"="+role+" "+arg, sigmask.SigSet{})
}

func startSelf(ctx context.Context, env string, blocked sigmask.SigSet, args ...string) (*process, error) {
	cmd := exec.CommandContext(ctx, "/proc/self/exe", args...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), isRole), env)
	cmd.Stderr = os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	in, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	// An inherited mask or an ignored signal would change the work.
	if err := sigmask.Start(cmd, sigmask.Child{Blocked: blocked, Default: pair}); err != nil {
		return nil, err
	}
	return &process{cmd, in, bufio.NewReader(out)}, nil
}

func isRole(env string) bool { return strings.HasPrefix(env, "SIGMASK_BENCH_") }

// finish ends the input, which every role takes as the order to exit.
func (p *process) finish() error {
	p.in.Close()
	return p.cmd.Wait()
}
