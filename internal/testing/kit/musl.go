package kit

import (
	"bytes"
	"os"
	"runtime"
	"testing"
)

// Musl reports whether the test binary is linked with musl. It then has the name of
// musl's loader, or the words of its strerror.
func Musl(t testing.TB) bool {
	if runtime.GOOS != "linux" {
		return false
	}
	path, err := os.Executable()
	Must(t, err)
	program, err := os.ReadFile(path)
	Must(t, err)
	// In upper case here, so that the search does not find itself.
	has := func(start, rest string) bool {
		return bytes.Contains(program, append([]byte(start), bytes.ToLower([]byte(rest))...))
	}
	return has("/lib/", "LD-MUSL-") || has("No ", "ERROR INFORMATION")
}
