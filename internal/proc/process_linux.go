package proc

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

	"golang.org/x/sys/unix"
)

// ReadProcess returns the state of process pid, from procfs.
func ReadProcess(pid int) (Process, error) {
	tasks, err := openTasks(pid)
	if err != nil {
		return Process{}, err
	}
	defer tasks.Close()
	return readTasks(tasks.FS())
}

// openTasks opens the directory of a process's threads. That stays with the process
// even if the pid is reused.
func openTasks(pid int) (tasks *os.Root, err error) {
	if err = checkProcfs(); err == nil {
		if tasks, err = os.OpenRoot("/proc/" + strconv.Itoa(pid) + "/task"); err == nil {
			return tasks, nil
		}
		err = fmt.Errorf("it may be mounted with hidepid: %w", err)
	}
	if unix.Kill(pid, 0) == unix.ESRCH {
		return nil, unix.ESRCH
	}
	return nil, fmt.Errorf("procfs does not show the process: %w", err)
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
		s, err := readStatus(tasks, entry.Name())
		if err != nil {
			return Process{}, fmt.Errorf("thread %d: %w", id, err)
		}
		if !s.ended {
			p.Pending, p.Ignored, p.Caught = s.shared, s.ignored, s.caught
			p.Threads = append(p.Threads, ThreadState{id, s.blocked, s.pending})
		}
	}
	if len(p.Threads) == 0 {
		return Process{}, unix.ESRCH
	}
	return p, nil
}

func readStatus(tasks fs.FS, name string) (status, error) {
	text, err := fs.ReadFile(tasks, name+"/status")
	if gone(err) {
		return status{ended: true}, nil
	} else if err != nil {
		return status{}, err
	}
	return parseStatus(string(text))
}

func gone(err error) bool { return errors.Is(err, unix.ENOENT) || errors.Is(err, unix.ESRCH) }
