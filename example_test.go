//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package sigmask_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"os"
	"os/exec"
	"os/signal"
	"syscall"
	"time"

	"github.com/go-sigmask/sigmask"
)

func ExampleHold() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	defer held.Release()

	syscall.Kill(os.Getpid(), syscall.SIGTERM) // does not end the process

	info, err := held.Wait(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sigmask.Name(info.Signal), "taken; still pending:", held.Pending().Len())
	// Output: SIGTERM taken; still pending: 0
}

// A SIGHUP that comes before signal.Notify is kept for it.
func ExampleHeld_Release() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP))
	if err != nil {
		log.Fatal(err)
	}
	syscall.Kill(os.Getpid(), syscall.SIGHUP) // in the middle of start-up

	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	defer signal.Stop(reload)
	held.Release()
	fmt.Println(sigmask.Name(<-reload))
	// Output: SIGHUP
}

// A long job asks between its steps whether it should stop.
func ExampleHeld_TryWait() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	defer held.Release()

	for step := 1; ; step++ {
		if info, ok := held.TryWait(); ok {
			fmt.Println("stopped between steps by", sigmask.Name(info.Signal))
			break
		}
		if step == 3 {
			syscall.Kill(os.Getpid(), syscall.SIGTERM) // does not cut this step short
		}
	}
	// Output: stopped between steps by SIGTERM
}

func ExampleHeld_C() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGHUP, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	defer held.Release()

	syscall.Kill(os.Getpid(), syscall.SIGHUP)
	hourly := time.Tick(time.Hour)
	for {
		select {
		case <-hourly:
			fmt.Println("working")
		case info := <-held.C():
			if info.Signal == syscall.SIGTERM {
				fmt.Println("stopping")
				return
			}
			fmt.Println("reloading")
			syscall.Kill(os.Getpid(), syscall.SIGTERM) // stays pending until the next select
		}
	}
	// Output:
	// reloading
	// stopping
}

func ExampleNotifyContext() {
	ctx, stop, err := sigmask.NotifyContext(context.Background(), sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	defer stop()

	syscall.Kill(os.Getpid(), syscall.SIGTERM)
	<-ctx.Done()
	var got *sigmask.SignalError
	if errors.As(context.Cause(ctx), &got) {
		// got.Info.PID is the sender, where the kernel names one.
		fmt.Println(ctx.Err(), "by", sigmask.Name(got.Info.Signal))
	}
	// Output: context canceled by SIGTERM
}

func ExampleObserve() {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer stop()
	who, err := sigmask.Observe(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	defer who.Stop()

	syscall.Kill(os.Getpid(), syscall.SIGTERM)
	<-ctx.Done()
	if info, ok := who.Next(); ok {
		// info.PID is the sender, where the kernel names one.
		fmt.Println("stopping on", sigmask.Name(info.Signal))
	}
	// Output: stopping on SIGTERM
}

func ExampleSignalError() {
	cause := &sigmask.SignalError{Info: sigmask.Info{Signal: syscall.SIGTERM, Origin: sigmask.OriginKill, PID: 812}}
	fmt.Println(cause.Error())
	fmt.Println(errors.Is(cause, context.Canceled))
	// Output:
	// received SIGTERM (origin=kill pid=812 uid=0)
	// true
}

func ExampleInfo() {
	info := sigmask.Info{Signal: syscall.SIGTERM, Origin: sigmask.OriginKill, PID: 812, UID: 0}
	fmt.Println(info)
	fmt.Println(slog.Any("got", info.LogValue()))
	// Output:
	// SIGTERM (origin=kill pid=812 uid=0)
	// got=[signal=SIGTERM origin=kill pid=812 uid=0]
}

func ExampleDo() {
	err := sigmask.Do(sigmask.Safe(), func() error {
		// Only the signals that the runtime needs can reach this thread.
		_, err := os.Stdout.WriteString("undisturbed\n")
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output: undisturbed
}

func ExamplePin() {
	thread, err := sigmask.Pin()
	if err != nil {
		log.Fatal(err)
	}
	defer thread.Unpin()

	set := sigmask.Of(syscall.SIGUSR1)
	thread.Block(set)
	thread.Kill(syscall.SIGUSR1)
	pending, _ := thread.Pending()
	fmt.Println("pending:", pending)
	info, _ := thread.Wait(context.Background(), set)
	fmt.Println("taken:", sigmask.Name(info.Signal))
	// Output:
	// pending: SIGUSR1
	// taken: SIGUSR1
}

func ExampleThread_Sigprocmask() {
	thread, err := sigmask.Pin()
	if err != nil {
		log.Fatal(err)
	}
	defer thread.Unpin()

	thread.SetMask(sigmask.Of(syscall.SIGHUP, syscall.SIGINT))
	thread.Unblock(sigmask.Of(syscall.SIGINT))
	set := sigmask.Of(syscall.SIGTERM)
	var old sigmask.SigSet
	thread.Sigprocmask(sigmask.Block, &set, &old)
	mask, _ := thread.Mask()
	fmt.Println(old, "became", mask)
	// Output: SIGHUP became SIGHUP,SIGTERM
}

func ExampleThread_Suspend() {
	c := make(chan os.Signal, 1)
	signal.Notify(c, syscall.SIGUSR1)
	defer signal.Stop(c)
	thread, err := sigmask.Pin()
	if err != nil {
		log.Fatal(err)
	}
	defer thread.Unpin()

	thread.Block(sigmask.Of(syscall.SIGUSR1))
	thread.Kill(syscall.SIGUSR1)
	thread.Suspend(context.Background(), sigmask.SigSet{}) // unblocks it until its handler has run
	fmt.Println(sigmask.Name(<-c))
	// Output: SIGUSR1
}

func ExampleSigSet() {
	set := sigmask.Of(syscall.SIGHUP, syscall.SIGQUIT)
	set.Add(syscall.SIGTERM)
	set.Remove(syscall.SIGQUIT)
	set = set.Union(sigmask.Of(syscall.SIGKILL)).Intersect(sigmask.Full())
	for sig := range set.All() {
		fmt.Println(sigmask.Name(sig), sigmask.Safe().Has(sig))
	}
	fmt.Println(set.Minus(sigmask.Safe()), sigmask.FromNative(set.Native()) == set)
	// Output:
	// SIGHUP true
	// SIGKILL false
	// SIGTERM true
	// SIGKILL true
}

func ExampleSigSet_UnmarshalText() {
	var config struct{ Stop sigmask.SigSet }
	if err := json.Unmarshal([]byte(`{"Stop": "term, int"}`), &config); err != nil {
		log.Fatal(err)
	}
	text, _ := config.Stop.MarshalText()
	fmt.Printf("%s\n", text)
	// Output: SIGINT,SIGTERM
}

func ExampleParse() {
	fmt.Println(sigmask.Parse("hup; SigTerm | 2"))
	_, err := sigmask.Parse("HUP, TREM")
	fmt.Println(err)
	sig, _ := sigmask.ParseSignal("iot")
	fmt.Println(sigmask.Name(sig))
	// Output:
	// SIGHUP,SIGINT,SIGTERM <nil>
	// sigmask: Parse: "TREM" is not a signal name or number
	// SIGABRT
}

func ExampleStart() {
	cmd := exec.Command("sleep", "60")
	// Nothing blocked and nothing ignored, whatever this process does.
	if err := sigmask.Start(cmd, sigmask.Child{Default: sigmask.Full()}); err != nil {
		log.Fatal(err)
	}
	cmd.Process.Signal(syscall.SIGTERM)
	fmt.Println(cmd.Wait())
}

// A daemon replaces itself with its new binary on SIGUSR2, and keeps its pid.
func ExampleExec() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGUSR2))
	if err != nil {
		log.Fatal(err)
	}
	defer held.Release()

	for range held.C() {
		err := sigmask.Exec("/usr/local/sbin/daemon", os.Args, os.Environ(), sigmask.ExecAttr{
			Blocked: sigmask.Of(syscall.SIGUSR2), // a second one waits for the new program's Hold
			Ignored: sigmask.Of(syscall.SIGHUP),  // cannot kill it while it starts
		})
		log.Print("not upgraded: ", err) // The hold goes on.
	}
}

func ExampleRaiseDefault() {
	held, err := sigmask.Hold(sigmask.Of(syscall.SIGINT, syscall.SIGTERM))
	if err != nil {
		log.Fatal(err)
	}
	info, err := held.Wait(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	os.Remove("daemon.pid")
	sigmask.RaiseDefault(info.Signal)
	os.Exit(128 + int(info.Signal)) // for pid 1, which cannot kill itself
}
