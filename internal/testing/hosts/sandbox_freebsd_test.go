//go:build amd64 || arm64

package hosts

import (
	"testing"

	"golang.org/x/sys/unix"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

var sandboxes = []sandbox{{name: "Capsicum", enter: func(t *testing.T) {
	if err := unix.CapEnter(); err == unix.ENOSYS {
		kt.SkipInChild("this kernel has no capability mode")
	} else {
		kt.Must(t, err)
	}
}}}
