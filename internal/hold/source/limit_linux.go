package source

import "golang.org/x/sys/unix"

// queueLimit returns how many signals the kernel queues for this process at most.
func queueLimit() int {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_SIGPENDING, &limit) != nil {
		return maxTaken
	}
	return int(min(limit.Cur, maxTaken))
}
