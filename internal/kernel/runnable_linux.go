package kernel

import (
	"bytes"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// Runnable returns the threads of process pid that are running or waiting for a
// processor, as far as procfs shows them. A sleeping thread costs it a quarter of
// what it costs [ReadProcess].
func Runnable(pid int) (threads []ThreadState) {
	path := taskDir(pid)
	tasks, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer tasks.Close()
	names, _ := tasks.Readdirnames(-1)
	for _, name := range names {
		if id, err := strconv.Atoi(name); err == nil && runnable(int(tasks.Fd()), name) {
			if s, err := readStatus(os.DirFS(path), name); err == nil && !s.ended {
				threads = append(threads, ThreadState{id, s.blocked, s.pending})
			}
		}
	}
	return threads
}

func runnable(tasks int, name string) bool {
	fd, err := unix.Openat(tasks, name+"/stat", unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer unix.Close(fd)
	// The line begins "id (name) state", and only numbers follow.
	var line [128]byte
	unix.Read(fd, line[:])
	return bytes.HasPrefix(line[bytes.LastIndexByte(line[:], ')')+1:], []byte(" R"))
}
