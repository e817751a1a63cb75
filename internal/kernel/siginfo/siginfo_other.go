//go:build !linux

package siginfo

// rest is empty: only Linux lets a process send itself a whole siginfo_t.
type rest struct{}

func (rest) keep([]byte) {}
