//go:build linux && cgo

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"slices"
	"time"
)

// workerEnv makes this binary the worker for the row that it names.
const workerEnv = "SIGMASK_BENCH_ROW"

// Only a lock taken during init keeps main on the main thread.
func init() { runtime.LockOSThread() }

// work is a worker's main.
func work(name string) (err error) {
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

	switch rows[i].place {
	case offMain:
		done := make(chan error)
		go func() { done <- serve(rows[i]) }()
		return <-done
	case anyThread:
		runtime.UnlockOSThread()
	}
	return serve(rows[i])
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
		fmt.Println(m.elapsed.Nanoseconds(), m.allocs)
	}
}

// A meter adds up the time and the allocations between each start and stop.
type meter struct {
	elapsed time.Duration
	allocs  uint64

	began time.Time
	stats runtime.MemStats
}

func (m *meter) start() {
	runtime.ReadMemStats(&m.stats)
	m.began = time.Now()
}

func (m *meter) stop() {
	m.elapsed += time.Since(m.began)
	before := m.stats.Mallocs
	runtime.ReadMemStats(&m.stats)
	m.allocs += m.stats.Mallocs - before
}
