//go:build linux && cgo

package main

import (
	"bytes"
	"runtime/pprof"
	"syscall"
	"time"

	"github.com/google/pprof/profile"

	"github.com/go-sigmask/sigmask"
)

// samplePeriod is the CPU time for which the profiler takes one sample.
const samplePeriod = 10 * time.Millisecond

// samplesKept repeats work until the process has used the CPU time of n samples,
// and counts those that its profile has.
func samplesKept(work func() error) func(*meter, int) error {
	return func(m *meter, n int) error {
		var out bytes.Buffer
		if err := pprof.StartCPUProfile(&out); err != nil {
			return err
		}
		err := repeatFor(time.Duration(n)*samplePeriod, work)
		pprof.StopCPUProfile()
		if err != nil {
			return err
		}
		p, err := profile.Parse(&out)
		if err != nil {
			return err
		}
		for _, s := range p.Sample {
			m.count += uint64(s.Value[0])
		}
		return nil
	}
}

func repeatFor(cpuTime time.Duration, work func() error) error {
	var start, now syscall.Rusage
	used := func(u *syscall.Rusage) time.Duration { return time.Duration(u.Utime.Nano() + u.Stime.Nano()) }
	err := syscall.Getrusage(syscall.RUSAGE_SELF, &start)
	for err == nil && used(&now) < used(&start)+cpuTime {
		if err = work(); err == nil {
			err = syscall.Getrusage(syscall.RUSAGE_SELF, &now)
		}
	}
	return err
}

func spinInAHold() error {
	held, err := sigmask.Hold(pair)
	if err != nil {
		return err
	}
	spin()
	return held.Release()
}

func spin() error {
	for start := time.Now(); time.Since(start) < 10*time.Millisecond; {
	}
	return nil
}
