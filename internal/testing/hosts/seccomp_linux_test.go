//go:build amd64 || arm64

package hosts

import (
	"go/build"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/go-sigmask/sigmask/internal/kernel"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
	"github.com/go-sigmask/sigmask/internal/thread"
)

// A system call that fails gives an error or a slower way. The manual's table says which.

const checkout = "../../.."

// A row of that table has the calls that a part needs, and those that it can do without.
type row struct{ needs, optional []string }

// everyPart is the key of the runtime's row. The others have the first name in their row.
const everyPart = "Go's runtime"

// readTable resolves each "as `Hold`" to the same column of that row.
func readTable(t *testing.T) map[string]row {
	_, section, _ := strings.Cut(program.Source(t, checkout+"/docs/platforms.md"), "# Seccomp\n")
	section, _, _ = strings.Cut(section, "\n#")
	if kt.GVisor { // as the section says
		section = strings.Replace(section, "`signalfd4`", "`signalfd4`, `rt_sigtimedwait`", 1)
	}
	table, names := make(map[string]row), regexp.MustCompile("(as )?`([a-z][^`.]*|[A-Z]\\w*)`")
	for _, cells := range regexp.MustCompile(`(?m)^\| (?:`+"`(.*?)`|("+everyPart+`)).*?\|(.*)\|(.*)\|$`).FindAllStringSubmatch(section, -1) {
		column := func(text string, of func(row) []string) (list []string) {
			for _, name := range names.FindAllStringSubmatch(text, -1) {
				if other, isRow := table[name[2]]; isRow && name[1] != "" {
					list = append(list, of(other)...)
				} else if _, known := calls[name[2]]; known {
					list = append(list, name[2])
				} else {
					t.Fatalf("the manual names %s, which these tests do not know", name[2])
				}
			}
			return list
		}
		table[cells[1]+cells[2]] = row{
			column(cells[3], func(r row) []string { return r.needs }),
			column(cells[4], func(r row) []string { return r.optional }),
		}
	}
	kt.Equal(t, "rows in the manual", len(table), len(parts)+1)
	return table
}

func (r row) all() []string { return slices.Concat(r.needs, r.optional) }

// namedCalls returns every call of the table.
func namedCalls(table map[string]row) (names []string) {
	for r := range maps.Values(table) {
		names = append(names, r.all()...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// confined is a child that is to be [filtered].
func confined(t *testing.T, diesOf syscall.Signal) kt.Child {
	if kt.Emulator != "" {
		t.Skip("qemu-user has no seccomp")
	}
	return kt.Child{DiesOf: diesOf, Inherit: kt.BlockAtStart(t, kt.Realtime(t, 1)), Setup: func(cmd *exec.Cmd) {
		keepMainThread(cmd)
		damaged := filepath.Join(t.TempDir(), "damaged")
		syscall.ForkLock.RLock() // a child that inherits it open makes it ETXTBSY
		defer syscall.ForkLock.RUnlock()
		kt.Must(t, os.WriteFile(damaged, []byte("\x7fELF"), 0o755))
		// The runtime would read the cgroup's limit now and then, -cover write files at the end, and
		// glibc's malloc count the processors for a ninth thread.
		cmd.Env = append(cmd.Env, damagedVar+"="+damaged, "GODEBUG=containermaxprocs=0,updatemaxprocs=0", "GOCOVERDIR=", "MALLOC_ARENA_MAX=1")
	}}
}

func TestARefusedCallGivesAnErrorOrASlowerWay(t *testing.T) {
	if os.Getenv(executedVar) != "" { // and the filter may keep it from the manual
		s := newFiltered(t)
		s.checkAfterExec()
		t.Fatal(s.raiseDefault())
	}
	table := readTable(t)
	for _, call := range namedCalls(table) {
		refused, own := ownUses[call]
		vital := slices.Contains(table[everyPart].needs, call)
		if !vital {
			refused = calls[call]
		} else if !own {
			continue
		}
		for _, c := range []struct {
			errno  syscall.Errno
			during bool
		}{{unix.EPERM, false}, {unix.ENOSYS, true}, {unix.ENOSYS, false}, {unix.EPERM, true}}[:kt.Count(4, 2)] {
			when := map[bool]string{false: "from the start", true: "during a hold"}[c.during]
			kt.Run(t, call+" with "+unix.ErrnoName(c.errno)+" "+when, func(t *testing.T) {
				t.Parallel()
				if call == "rt_sigtimedwait" && c.during {
					kt.SkipOnGVisor(t, "has no other way to take a signal with its value")
				}
				needs := func(p part) bool { return slices.Contains(table[p.name].needs, call) }
				diesOf := term
				if call == "rt_sigaction" { // without tgkill, RaiseDefault uses kill
					diesOf = 0
				}
				confined(t, diesOf).Run(t, func() {
					s := newFiltered(t)
					if c.during {
						s.earlier = kt.HoldSet(t, s.set)
					}
					s.reallyExec = !slices.Contains(atStartUp, call)
					filter(t, []match{refused}, unix.SECCOMP_RET_ERRNO|uint32(c.errno), unix.SECCOMP_RET_ALLOW)
					for _, p := range parts {
						if err := p.use(s); err != nil && !needs(p) && !slices.Contains(p.standard, refused.number) {
							t.Fatalf("%s needs it, and the manual does not say so: %v", p.name, err)
						} else if err != nil {
							kt.Fails(t, err, c.errno)
						} else if needs(p) && !c.during && !p.needsAtTimes {
							t.Fatalf("%s does not need it, and the manual says that it does", p.name)
						}
					}
				})
			})
		}
	}
}

// A refused getpid returns -errno, and to kill, -1 is every process. The first filter keeps any
// kill from happening.
func TestARefusedGetpidIsNotTakenForAProcess(t *testing.T) {
	confined(t, 0).Run(t, func() {
		filter(t, []match{calls["kill"]}, unix.SECCOMP_RET_ERRNO|uint32(unix.EXDEV), unix.SECCOMP_RET_ALLOW)
		filter(t, []match{calls["getpid"], calls["tgkill"]}, unix.SECCOMP_RET_ERRNO|uint32(unix.EPERM), unix.SECCOMP_RET_ALLOW)
		kt.Fails(t, kernel.Raise(syscall.SIGWINCH), unix.EPERM, "getpid")
	})
}

func TestEachPartWorksWithTheCallsThatTheManualLists(t *testing.T) {
	table := readTable(t)
	for i, p := range parts {
		for name, c := range map[string]struct {
			column    func(row) []string
			otherwise uint32
		}{
			"its needs, and the rest refused":  {func(r row) []string { return r.needs }, unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)},
			"both columns, and the rest fatal": {row.all, unix.SECCOMP_RET_TRAP}, // the traceback shows the call
		} {
			kt.Run(t, p.name+" with "+name, func(t *testing.T) {
				t.Parallel()
				var allowed []match
				for _, number := range slices.Concat(byRuntime, p.standard) {
					allowed = append(allowed, every(number))
				}
				for _, call := range slices.Concat(c.column(table[everyPart]), c.column(table[p.name])) {
					allowed = append(allowed, calls[call])
				}
				diesOf := term
				if i < len(parts)-1 {
					diesOf = 0
				}
				confined(t, diesOf).Run(t, func() {
					s := newFiltered(t)
					filter(t, allowed, unix.SECCOMP_RET_ALLOW, c.otherwise)
					thread.Spare(12) // as the runtime may at any time
					kt.Must(t, p.use(s))
				})
			})
		}
	}
}

// This finds the calls on paths that the other tests do not reach.
func TestTheManualListsEachCallInTheLibrarysSource(t *testing.T) {
	listed := strings.ReplaceAll(strings.ToLower(strings.Join(namedCalls(readTable(t)), " ")), "_", "")
	listed += " rttgsigqueueinfo" // never made under a filter
	uses := regexp.MustCompile(`\b(?:unix|syscall)\.(?:SYS_(\w+)|(F_\w+)|(?:[GS]et)?(rlimit|[A-Z][a-z]\w*)\()`)
	noCall := regexp.MustCompile(`^(RawSyscall|Syscall|Errno|Signal|NsecTo|ParseDirent|FcntlInt|Nonblock|Exec$|Mmap$)`) // the last is of byRuntime
	seen := 0
	kt.Must(t, fs.WalkDir(os.DirFS(checkout), ".", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		} else if dir != "." && !strings.HasPrefix(dir, "internal") || dir == "internal/testing" {
			return fs.SkipDir
		}
		pkg, _ := build.ImportDir(filepath.Join(checkout, dir), 0) // some have no files for Linux
		for _, file := range pkg.GoFiles {
			for _, use := range uses.FindAllStringSubmatch(program.Source(t, filepath.Join(pkg.Dir, file)), -1) {
				// A wrapper's name is part of its call's: Open makes openat.
				name := strings.ReplaceAll(strings.ToLower(use[1]+use[2]+use[3]), "_", "")
				if seen++; !noCall.MatchString(use[3]) && !strings.Contains(listed, name) {
					t.Errorf("%s/%s has %s, which the manual does not list", dir, file, use[0])
				}
			}
		}
		return nil
	}))
	if seen == 0 {
		t.Fatal("found no system call in the source")
	}
}
