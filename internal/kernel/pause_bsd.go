//go:build freebsd || openbsd || darwin

package kernel

import "time"

// pause spins, since the shortest sleep can last a whole tick.
func pause(time.Duration) {}
