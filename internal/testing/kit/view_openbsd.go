package kit

import (
	"runtime"
	"testing"
)

const recordSize, setsAt, setSize, statAt = 616, 288, 4, 304

var tidAt = map[bool]int{false: 608, true: 604}[runtime.GOARCH == "386"]

func processRecords(t testing.TB, pid int, threads bool) []record {
	if threads {
		return records(t, 0x40000001, pid, recordSize, 10000)
	}
	return records(t, 1, pid, recordSize, 1)
}
