package proc

import (
	"slices"

	"golang.org/x/sys/unix"
)

// MayBeFiltered reports whether this locked thread has a seccomp filter, or procfs does not
// tell. It does not ask prctl, for which the filter might kill.
func MayBeFiltered() bool {
	fd := openRaw([]byte("/proc/thread-self/status\x00"))
	if fd < 0 {
		return true
	}
	defer unix.Close(fd)
	for text := make([]byte, 0, 4<<10); ; text = slices.Grow(text, 1) {
		n, err := unix.Read(fd, text[len(text):cap(text)])
		if err != nil {
			return true
		} else if n == 0 {
			mode, _ := field(string(text), "Seccomp")
			return mode != "0"
		}
		text = text[:len(text)+n]
	}
}
