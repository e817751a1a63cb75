//go:build linux || freebsd || openbsd || darwin

package main

import (
	"log"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask"
)

// A placement says which process group the child is in, and whether that gets the terminal.
// In a group of its own, the child does not get a signal for init's group twice.
type placement int

const (
	ownGroup   placement = iota // Init has no terminal to give away.
	foreground                  // Its own group, which gets the terminal.
	// Init's group is outside its PID namespace, as under unshare -pf, and so has no number
	// by which to take the terminal back. The child stays in that group.
	sameGroup
)

func place() placement {
	switch group, err := foregroundGroup(); {
	case err != nil || group != syscall.Getpgrp():
		return ownGroup
	case group == 0:
		return sameGroup
	}
	return foreground
}

func foregroundGroup() (int, error) {
	n, err := unix.IoctlGetInt(unix.Stdin, unix.TIOCGPGRP)
	return int(int32(n) | int32(int64(n)>>32)), err // The kernel fills one half, by byte order.
}

// takeTerminalBack lets init's caller use the terminal again, unless someone other than
// the child has it. child is 0 if the child has failed to start.
func (p placement) takeTerminalBack(child int) {
	// A session's leader has no such caller, and its end hangs up on the foreground.
	if session, _ := unix.Getsid(0); p != foreground || session == os.Getpid() {
		return
	}
	if group, err := foregroundGroup(); err != nil || group != child && syscall.Kill(-group, 0) != syscall.ESRCH {
		return
	}
	err := sigmask.Do(sigmask.Of(syscall.SIGTTOU), func() error {
		return unix.IoctlSetPointerInt(unix.Stdin, unix.TIOCSPGRP, syscall.Getpgrp())
	})
	if err != nil {
		log.Print("cannot take the terminal back: ", err)
	}
}
