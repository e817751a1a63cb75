//go:build linux || freebsd || openbsd || darwin

package child

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAScriptWithALongInterpreterPathIsAccepted(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	script := filepath.Join(t.TempDir(), "script")
	if err := os.WriteFile(script, []byte("#!"+strings.Repeat("/.", 150)+self+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := checkFormat(script); err != nil {
		t.Error(err)
	}
}
