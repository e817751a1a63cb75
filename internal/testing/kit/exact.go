package kit

import (
	"runtime"
	"testing"
)

// NeedExactPending skips a test that relies on a hold having a signal as soon as
// kill has returned.
func NeedExactPending(t testing.TB) {
	t.Helper()
	if runtime.GOOS == "darwin" {
		t.Skip("macOS ties a signal to some thread when it is sent, and a hold sees it a moment later")
	}
	if Emulator != "" {
		t.Skip("under qemu-user a thread that is taking a signal shows the emulator's mask in procfs")
	}
}
