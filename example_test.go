//go:build linux || ((freebsd || openbsd || darwin) && (amd64 || arm64))

package sigmask_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"log/slog"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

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
		// Of the signals that a program can do without, none lands on this thread.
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
	thread.Suspend(context.Background(), sigmask.SigSet{}) // lets it in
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
	log.Fatal(sigmask.RaiseDefault(info.Signal)) // returns only if it fails
}
