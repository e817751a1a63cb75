//go:build (freebsd || openbsd || darwin) && (amd64 || arm64)

package recipes

import "golang.org/x/sys/unix"

const getTermios, setTermios = unix.TIOCGETA, unix.TIOCSETA
