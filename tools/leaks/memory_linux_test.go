package leaks

import (
	"debug/elf"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
)

// reserved returns the size of a program's writable segments, and what it has allocated.
func reserved(t *testing.T, name string) int {
	program := filepath.Join(t.TempDir(), name)
	if output, err := exec.Command("go", "build", "-o", program, "./testdata/"+name).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	output, err := exec.Command(program).Output()
	kt.Must(t, err)
	size, err := strconv.Atoi(strings.TrimSpace(string(output)))
	kt.Must(t, err)
	file, err := elf.Open(program)
	kt.Must(t, err)
	defer file.Close()
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_LOAD && segment.Flags&elf.PF_W != 0 {
			size += int(segment.Memsz)
		}
	}
	return size
}

// A daemon that calls mlockall pays for all of it.
func TestAnImportReservesLittleMemory(t *testing.T) {
	more := reserved(t, "threads") - reserved(t, "plain")
	if t.Logf("%d kB more", more/1000); more > 256_000 {
		t.Fail()
	}
}
