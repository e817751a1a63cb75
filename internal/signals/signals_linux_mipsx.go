//go:build linux && (mips || mipsle || mips64 || mips64le)

package signals

import "golang.org/x/sys/unix"

const (
	Max    = 128
	RTMax  = 127 // as glibc and musl: a wait status has no room for 128
	sigEMT = unix.SIGEMT

	handlerWord = 1 // of a struct sigaction
)
