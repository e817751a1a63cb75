package kit

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

const truncatedVar = "SIGMASK_TEST_TRUNCATED"

// WithTruncatedProgram is a [Child.Setup] for a child that calls [TruncatedProgram].
func WithTruncatedProgram(t testing.TB) func(*exec.Cmd) {
	return func(cmd *exec.Cmd) {
		self, err := os.Open(cmd.Path)
		Must(t, err)
		defer self.Close()
		head := make([]byte, 12) // macOS kills the process if the file's type, which comes next, is there too
		_, err = self.Read(head)
		Must(t, err)
		path := filepath.Join(t.TempDir(), "truncated")
		Must(t, os.WriteFile(path, head, 0o755))
		cmd.Env = append(cmd.Env, truncatedVar+"="+path)
	}
}

// TruncatedProgram returns the path of a file that begins as a program does, so that
// only the system call finds that it cannot run.
func TruncatedProgram() string { return os.Getenv(truncatedVar) }
