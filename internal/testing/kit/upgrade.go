//go:build linux || freebsd || openbsd || darwin

package kit

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-sigmask/sigmask"
)

const generationVar = "SIGMASK_TEST_GENERATION"

// Generation returns how often this process has been through [Upgrade].
func Generation() int {
	n, _ := strconv.Atoi(os.Getenv(generationVar))
	return n
}

// Upgrade has a child execute itself with [sigmask.Exec], so that the body of its
// test begins again.
func Upgrade(t testing.TB, attr sigmask.ExecAttr) {
	t.Helper()
	path, argv, env := NextGeneration(t)
	t.Fatal(sigmask.Exec(path, argv, env, attr))
}

// NextGeneration returns the first arguments of an exec after which [Generation] is one more.
func NextGeneration(t testing.TB) (path string, argv, env []string) {
	cmd := Self(t, os.Args[1:]...)
	env = slices.DeleteFunc(cmd.Env, func(v string) bool { return strings.HasPrefix(v, generationVar+"=") })
	return cmd.Path, cmd.Args, append(env, generationVar+"="+strconv.Itoa(Generation()+1))
}
