package procstate

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// Read returns the state of process pid, from procfs.
func Read(pid int) (Process, error) {
	// An open directory stays with its process even if the pid is reused.
	tasks, err := os.OpenRoot("/proc/" + strconv.Itoa(pid) + "/task")
	if err != nil {
		if gone(err) && unix.Kill(pid, 0) == unix.ESRCH {
			return Process{}, unix.ESRCH
		}
		return Process{}, fmt.Errorf("procfs does not show the process: %w", err)
	}
	defer tasks.Close()
	return readTasks(tasks.FS())
}

func readTasks(tasks fs.FS) (Process, error) {
	entries, err := fs.ReadDir(tasks, ".")
	if err != nil && !gone(err) {
		return Process{}, err
	}
	var p Process
	for _, entry := range entries {
		id, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		text, err := fs.ReadFile(tasks, entry.Name()+"/status")
		if gone(err) {
			continue
		} else if err != nil {
			return Process{}, err
		}
		s, err := parseStatus(string(text))
		if err != nil {
			return Process{}, fmt.Errorf("thread %d: %w", id, err)
		}
		if !s.ended {
			p.Pending, p.Ignored, p.Caught = s.shared, s.ignored, s.caught
			p.Threads = append(p.Threads, Thread{id, s.blocked, s.pending})
		}
	}
	if len(p.Threads) == 0 {
		return Process{}, unix.ESRCH
	}
	return p, nil
}

func gone(err error) bool { return errors.Is(err, unix.ENOENT) || errors.Is(err, unix.ESRCH) }
