package proc

import (
	"errors"
	"os"
	"regexp"
	"strings"
	"testing"
)

// gVisor's procfs is like the kernel's, less the signal lines.
func TestAStatusWithoutMasksIsAnError(t *testing.T) {
	text, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(text), "\nSig") {
		t.Skip("this procfs has no signal lines to take away")
	}
	if _, err := parseStatus(string(text)); err != nil {
		t.Fatal(err)
	}
	for _, key := range []string{"SigBlk", "SigPnd", "ShdPnd", "SigIgn", "SigCgt"} {
		line := regexp.MustCompile(`\n` + key + `:.*`)
		if _, err := parseStatus(line.ReplaceAllString(string(text), "")); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("without %s: got error %v", key, err)
		}
		if _, err := parseStatus(line.ReplaceAllString(string(text), "\n"+key+":\t")); err == nil {
			t.Errorf("with an empty %s: no error", key)
		}
	}
}
