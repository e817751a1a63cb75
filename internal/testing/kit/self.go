package kit

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

const childVar = "SIGMASK_TEST_CHILD"

// Self returns a command that runs the test binary again.
func Self(t testing.TB, args ...string) *exec.Cmd {
	path, err := os.Executable()
	Must(t, err)
	if Emulator != "" {
		path, args = Emulator, append([]string{path}, args...)
	}
	cmd := exec.Command(path, args...)
	// The race detector would sleep for a second at every exit.
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0 halt_on_error=1")
	return cmd
}

// Again returns a command that runs this one test, in which [IsChild] is true.
func Again(t *testing.T, args ...string) *exec.Cmd {
	parts := strings.Split(t.Name(), "/")
	for i, part := range parts {
		parts[i] = "^" + regexp.QuoteMeta(part) + "$"
	}
	cmd := Self(t, append([]string{"-test.run=" + strings.Join(parts, "/"), "-test.v",
		"-test.timeout=" + childTime().String(), "-test.short=" + strconv.FormatBool(testing.Short())}, args...)...)
	cmd.Env = append(cmd.Env, childVar+"="+t.Name())
	return cmd
}

// IsChild reports whether this process was started by [Again] for this test.
func IsChild(t *testing.T) bool { return os.Getenv(childVar) == t.Name() }

// childTime is how long a child may take. At the full counts, one test can keep an
// emulator busy for a quarter of an hour.
func childTime() time.Duration { return time.Duration(Count(15, 3)) * Patience }
