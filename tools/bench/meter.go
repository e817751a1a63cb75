//go:build linux && cgo

package main

import (
	"runtime"
	"time"
)

// A meter is what a side reports for one round.
type meter struct {
	elapsed time.Duration
	count   uint64 // allocations, or the events that a row of counts is about

	began time.Time
	stats runtime.MemStats
}

// start and stop add up the time and the allocations between them. Both stop the
// world.
func (m *meter) start() {
	runtime.ReadMemStats(&m.stats)
	m.began = time.Now()
}

func (m *meter) stop() {
	m.elapsed += time.Since(m.began)
	before := m.stats.Mallocs
	runtime.ReadMemStats(&m.stats)
	m.count += m.stats.Mallocs - before
}

// time adds the time of f alone, and leaves a busy process running.
func (m *meter) time(f func()) {
	began := time.Now()
	f()
	m.elapsed += time.Since(began)
}
