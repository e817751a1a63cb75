package kit

import (
	"runtime"
	"testing"
)

const setSize = 16

var recordSize, setsAt, statAt, tidAt = func() (int, int, int, int) {
	switch runtime.GOARCH {
	case "386":
		return 768, 72, 308, 520
	case "arm":
		return 816, 72, 324, 536
	}
	return 1088, 104, 388, 600
}()

func processRecords(t testing.TB, pid int, threads bool) []record {
	if threads {
		return records(t, 0x11, pid)
	}
	return records(t, 1, pid)
}
