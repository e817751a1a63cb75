package program

import (
	"fmt"
	"os"
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

func stopped(t *testing.T, pid int) bool {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	kt.Must(t, err)
	return strings.Contains(string(status), "\nState:\tT")
}
