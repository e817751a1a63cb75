//go:build linux && cgo

package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"
)

// patience is how long to wait for what must come.
const patience = time.Minute

// A sample is what a [meter] read in one round of n operations.
type sample struct{ n, ns, count float64 }

// measure returns the samples of a row, by side and then by round.
func measure(r row) (_ [][]sample, err error) {
	// A lost signal must fail the run, not hang it.
	timeout := 2*patience + *limit + 10*time.Duration(*rounds*len(r.sides))**roundLength
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()

	batch := max(r.batch, 1)
	workers := make([]*process, len(r.sides))
	counts := make([]int, len(r.sides))
	for i, s := range r.sides {
		if r.oneProcess && i > 0 {
			workers[i] = workers[0]
		} else {
			if workers[i], err = startWorker(ctx, r, i); err != nil {
				return nil, err
			}
			defer func() { err = errors.Join(err, workers[i].finish()) }()
		}
		if r.tries > 0 {
			counts[i] = batch
		} else if counts[i], err = calibrate(workers[i], i, batch); err != nil {
			return nil, errors.Join(fmt.Errorf("%s: %w", s.name, err), ctx.Err())
		}
	}

	samples := make([][]sample, len(r.sides))
	start := time.Now()
	more := func(round int) bool {
		if r.tries == 0 {
			return round < *rounds
		}
		return round == 0 || round*batch < r.tries && time.Since(start) < *limit
	}
	for round := 0; more(round); round++ {
		for turn := range r.sides {
			i := (round + turn) % len(r.sides) // Each side goes first as often.
			s, err := runRound(workers[i], i, counts[i])
			if err != nil {
				return nil, errors.Join(fmt.Errorf("%s: %w", r.sides[i].name, err), ctx.Err())
			}
			samples[i] = append(samples[i], s)
		}
	}
	return samples, nil
}

func startWorker(ctx context.Context, r row, side int) (*process, error) {
	if role := r.sides[side].cRole; role != "" {
		return startC(ctx, role, strconv.Itoa(r.batch))
	}
	var args []string
	if side == 0 {
		args = []string{"-cpuprofile", *cpuProfile}
	}
	return startSelf(ctx, workerEnv+"="+r.name, r.blocked, args...)
}

// calibrate warms a side up, and returns how many operations fill a round. It
// goes by the faster of two tries, since one stall would make every round short.
func calibrate(worker *process, side, batch int) (int, error) {
	for n := batch; ; n *= 2 {
		var tries [2]time.Duration
		for i := range tries {
			start := time.Now()
			if _, err := runRound(worker, side, n); err != nil {
				return 0, err
			}
			tries[i] = time.Since(start)
		}
		if took := min(tries[0], tries[1]); took >= *roundLength {
			return batch * max(1, int(float64(n/batch)*roundLength.Seconds()/took.Seconds())), nil
		}
	}
}

// runRound sends "SIDE N", to which a worker replies "NANOSECONDS COUNT".
func runRound(worker *process, side, n int) (sample, error) {
	if _, err := fmt.Fprintln(worker.in, side, n); err != nil {
		return sample{}, err
	}
	s := sample{n: float64(n)}
	if _, err := fmt.Fscanln(worker.out, &s.ns, &s.count); err != nil {
		return sample{}, fmt.Errorf("no reply from the worker: %w", err)
	}
	return s, nil
}
