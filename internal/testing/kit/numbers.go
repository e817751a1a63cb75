package kit

import (
	"math/rand/v2"
	"runtime"
	"strings"
	"syscall"

	"github.com/go-sigmask/sigmask"
)

// What each system's headers say, written out apart from the library's tables.
var Highest, RTMin, RTMax, Private = func() (int, int, int, []int) {
	switch {
	case runtime.GOOS == "linux" && strings.HasPrefix(runtime.GOARCH, "mips"):
		return 128, 34, 127, []int{32, 33}
	case runtime.GOOS == "linux":
		return 64, 34, 64, []int{32, 33}
	case runtime.GOOS == "freebsd":
		return 128, 65, 126, []int{32, 33}
	case runtime.GOOS == "openbsd":
		return 32, 0, 0, []int{32}
	case runtime.GOOS == "windows":
		return 15, 0, 0, nil
	}
	return 31, 0, 0, nil
}()

// Numbered returns the set of the signals with these numbers.
func Numbered(numbers ...int) (set sigmask.SigSet) {
	for _, n := range numbers {
		set = set.Union(sigmask.Of(syscall.Signal(n)))
	}
	return set
}

// RandomSet returns a set made by Add and Remove, and a map that has had the same changes.
func RandomSet(r *rand.Rand) (set sigmask.SigSet, model map[syscall.Signal]bool) {
	model = make(map[syscall.Signal]bool)
	for range r.IntN(2 * Highest) {
		sig := syscall.Signal(1 + r.IntN(Highest))
		if r.IntN(4) == 0 {
			set.Remove(sig)
			delete(model, sig)
		} else {
			set.Add(sig)
			model[sig] = true
		}
	}
	return set, model
}
