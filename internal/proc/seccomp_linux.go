package proc

import "golang.org/x/sys/unix"

// MayBeFiltered reports whether this locked thread has a seccomp filter, or procfs does not
// tell. It does not ask prctl, for which the filter might kill.
func MayBeFiltered() bool {
	fd := openRaw([]byte("/proc/thread-self/status\x00"))
	if fd < 0 {
		return true
	}
	defer unix.Close(fd)
	var text [4 << 10]byte // enough, but for a process in hundreds of groups
	n, err := unix.Read(fd, text[:])
	if err != nil {
		return true
	}
	mode, _ := field(string(text[:n]), "Seccomp")
	return mode != "0"
}
