//go:build !linux

//lint:file-ignore U1000 Where there is no siginfo_t, nothing is decoded.

package siginfo

// rest is empty: only Linux lets a process send itself a whole siginfo_t.
type rest struct{}

func (rest) keep([]byte) {}
