//go:build linux && cgo

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/pprof"
	"slices"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// workerEnv makes this binary the worker for the row that it names.
const workerEnv = "SIGMASK_BENCH_ROW"

// Only a lock taken during init keeps main on the main thread.
func init() { runtime.LockOSThread() }

// work is a worker's main.
func work(name string) (err error) {
	rows := allRows()
	i := slices.IndexFunc(rows, func(r row) bool { return r.name == name })
	if i < 0 {
		return fmt.Errorf("%s: no row is named %q", workerEnv, name)
	}
	if *cpuProfile != "" {
		file, createErr := os.Create(*cpuProfile)
		if createErr != nil {
			return createErr
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}

	r, done := rows[i], make(chan error)
	if err := r.load.start(); err != nil {
		return err
	}
	switch r.place {
	case offMain:
		go func() { done <- serve(r) }()
		return <-done
	case besideMain:
		locked := make(chan struct{})
		go func() {
			runtime.LockOSThread()
			close(locked)
			done <- serve(r)
		}()
		<-locked
		runtime.UnlockOSThread()
		return <-done
	case mainBlocks:
		go func() { done <- serve(r) }()
		return sigmask.Do(pair, func() error { return <-done })
	case anyThread:
		// The thread that os/signal keeps blocks most signals. If chance made that the
		// main one, the row would measure mainBlocks.
		c := make(chan os.Signal, 1)
		signal.Notify(c, syscall.SIGWINCH)
		signal.Stop(c)
		runtime.UnlockOSThread()
	}
	return serve(r)
}

// serve answers [runRound] until its input ends.
func serve(r row) error {
	in := bufio.NewReader(os.Stdin)
	for {
		var side, n int
		if _, err := fmt.Fscanln(in, &side, &n); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		var m meter
		if err := r.sides[side].run(&m, n); err != nil {
			return err
		}
		fmt.Println(m.elapsed.Nanoseconds(), m.count)
	}
}
