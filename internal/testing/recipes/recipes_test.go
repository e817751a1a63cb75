//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package recipes

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// The README's second snippet.

func toForeground(tty *os.File, group int) error {
	return sigmask.Do(sigmask.Of(syscall.SIGTTOU), func() error {
		return unix.IoctlSetPointerInt(int(tty.Fd()), unix.TIOCSPGRP, group)
	})
}

// The code of docs/recipes.md, in its order.

func shutDown(stopWork func()) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		return err
	}
	info, _ := held.Wait(context.Background()) // Returns even during a section.
	stopWork()
	return sigmask.RaiseDefault(info.Signal)
}

func runToTheEnd(cmd *exec.Cmd) error {
	stop := sigmask.Of(syscall.SIGINT, syscall.SIGTERM)
	return sigmask.Protect(stop, func() error {
		if err := sigmask.Start(cmd, sigmask.Child{Blocked: stop}); err != nil {
			return err
		}
		return cmd.Wait()
	})
}

func startUp(loadConfig func() error, reload chan<- os.Signal) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP))
	if err != nil {
		return err
	}
	defer held.Release()
	if err := loadConfig(); err != nil {
		return err
	}
	signal.Notify(reload, syscall.SIGHUP)
	return held.Release()
}

func run(work func(context.Context), cleanUp func(), grace time.Duration) error {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, stop) })
	who, err := sigmask.Observe(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		return err
	}
	defer who.Stop()
	work(ctx)
	if info, ok := who.Next(); ok {
		slog.Info("stopping", "by", info) // by.signal=SIGTERM by.origin=kill by.pid=812 by.uid=0
	}
	cleanUp()
	return nil
}

func commandLine(info sigmask.Info) string {
	if info.Origin != sigmask.OriginKill {
		return "" // A queued signal's pid can be forged.
	}
	args, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", info.PID))
	return strings.TrimSpace(strings.ReplaceAll(string(args), "\x00", " "))
}

func serve(ctx context.Context, reload, cleanUp func()) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM))
	if err != nil {
		return err
	}
	defer held.Release()
	for {
		info, err := held.Wait(ctx)
		if err != nil {
			return err
		}
		slog.Info("signal", "got", info)
		switch info.Signal {
		case syscall.SIGHUP:
			reload()
		case syscall.SIGQUIT:
			// Send it again. Release passes it to the Go runtime's handler.
			return syscall.Kill(os.Getpid(), syscall.SIGQUIT)
		default:
			signal.Ignore(syscall.SIGHUP)
			held.Release() // A second Ctrl-C now ends the process.
			cleanUp()
			sigmask.RaiseDefault(info.Signal)
			os.Exit(128 + int(info.Signal)) // Only pid 1 gets here.
		}
	}
}

func holdUnlessIgnored(set sigmask.SigSet) (*sigmask.Held, error) {
	for sig := range set.All() {
		if signal.Ignored(sig) {
			set.Remove(sig)
		}
	}
	return sigmask.Hold(set)
}

func ignoringSIGHUP(argv ...string) *exec.Cmd {
	return exec.Command("sh", append([]string{"-c", `trap '' HUP; exec "$@"`, "sh"}, argv...)...)
}

func suspend(cooked, raw func()) error {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGTSTP))
	if err != nil {
		return err
	}
	defer held.Release()
	cooked()
	defer raw()
	if err := syscall.Kill(0, syscall.SIGTSTP); err != nil { // 0 is the process group.
		return err
	}
	held.Pending()        // Release alone can miss a signal just sent.
	return held.Release() // Stops here, and returns after fg.
}

func uninterrupted(call func() error) error {
	return sigmask.Do(sigmask.Safe().Union(sigmask.Of(syscall.SIGURG, syscall.SIGPROF)), call)
}

func startClean(cmd *exec.Cmd) error {
	return sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()})
}

func init() { runtime.LockOSThread() }

func reapOrphans() {
	const wnothread = 0x20000000 // __WNOTHREAD
	ended := make(chan os.Signal, 1)
	signal.Notify(ended, syscall.SIGCHLD)
	for {
		if pid, _ := syscall.Wait4(-1, nil, syscall.WNOHANG|wnothread, nil); pid <= 0 {
			<-ended
		}
	}
}

func inOwnProcess(t *testing.T, body func()) {
	if os.Getenv("OWN_PROCESS") == t.Name() {
		body()
		return
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), "OWN_PROCESS="+t.Name())
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

func stopSignals() *sigmask.SigSet {
	set := sigmask.Of(syscall.SIGINT, syscall.SIGTERM)
	flag.TextVar(&set, "stop", set, "signals that stop the daemon")
	return &set
}

type Config struct {
	Stop   sigmask.SigSet `yaml:"stop"`   // stop: [INT, 15]
	Reload sigmask.Signal `yaml:"reload"` // reload: HUP
}
