package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/go-sigmask/sigmask"
	kt "github.com/go-sigmask/sigmask/internal/testing/kit"
	"github.com/go-sigmask/sigmask/internal/testing/program"
)

// A freezer is one version of cgroups' interface for freezing.
type freezer struct {
	controller            string // as in /proc/self/cgroup
	mounts                []string
	control, freeze, thaw string
	state, frozen         string
}

var (
	v1 = freezer{"freezer", []string{"/sys/fs/cgroup/freezer"}, "freezer.state", "FROZEN", "THAWED", "freezer.state", "FROZEN"}
	v2 = freezer{"", []string{"/sys/fs/cgroup", "/sys/fs/cgroup/unified"}, "cgroup.freeze", "1", "0", "cgroup.events", "frozen 1"}
)

// newCgroup makes one below this process's own.
func (f freezer) newCgroup(t *testing.T) string {
	text, _ := os.ReadFile("/proc/self/cgroup")
	own := regexp.MustCompile(`(?m)^\d+:` + f.controller + `:(.*)$`).FindSubmatch(text)
	for _, mount := range f.mounts {
		if _, err := os.Stat(mount + "/cgroup.procs"); err != nil || own == nil {
			continue
		}
		dir, err := os.MkdirTemp(filepath.Join(mount, string(own[1])), "sigmask: test ")
		if err != nil {
			t.Skip("needs a cgroup of its own: ", err)
		}
		t.Cleanup(func() { kt.Must(t, os.Remove(dir)) })
		if _, err := os.Stat(filepath.Join(dir, f.control)); err == nil {
			return dir
		}
	}
	t.Skipf("needs cgroups with %s, in %s", f.control, strings.Join(f.mounts, " or "))
	return ""
}

// start returns a subject that is frozen by the parent of its cgroup, and what thaws that.
func (f freezer) start(t *testing.T, steps ...string) (_ *program.Process, thaw func()) {
	outer := f.newCgroup(t)
	inner := filepath.Join(outer, "inner")
	kt.Must(t, os.Mkdir(inner, 0o755))
	t.Cleanup(func() { kt.Must(t, os.Remove(inner)) })
	write := func(dir, file, text string) { kt.Must(t, os.WriteFile(filepath.Join(dir, file), []byte(text), 0)) }

	p := start(t, steps...)
	write(inner, "cgroup.procs", strconv.Itoa(p.PID))
	says(t, p.PID, kill, "would end the process: it cannot be caught, ignored or blocked.\n")
	thaw = func() { write(outer, f.control, f.thaw) }
	t.Cleanup(thaw)
	write(outer, f.control, f.freeze)
	kt.Eventually(t, "it is frozen", func() bool {
		state, err := os.ReadFile(filepath.Join(inner, f.state))
		kt.Must(t, err)
		return strings.Contains(string(state), f.frozen)
	})
	says(t, p.PID, kill, "", fmt.Sprintf(". It is frozen by %q.\n", filepath.Join(outer, f.control)))
	return p, thaw
}

func TestFrozen(t *testing.T) {
	const untilThawed = ": the process is frozen until its cgroup is thawed"
	for name, f := range map[string]freezer{"v1": v1, "v2": v2} {
		for sig, c := range map[syscall.Signal]struct {
			steps  []string
			endsV2 bool
			thawed func(*testing.T, *program.Process)
		}{
			kill:            {nil, true, func(t *testing.T, p *program.Process) { dies(t, p, kill) }},
			term:            {nil, true, func(t *testing.T, p *program.Process) { dies(t, p, term) }},
			syscall.SIGXCPU: {[]string{"default SIGXCPU"}, false, func(t *testing.T, p *program.Process) { dies(t, p, syscall.SIGXCPU) }},
			syscall.SIGHUP:  {[]string{"catch"}, false, func(_ *testing.T, p *program.Process) { p.Expect("took SIGHUP") }},
			usr1:            {[]string{"block", "signalfd"}, false, func(t *testing.T, p *program.Process) { tell(p, "read signalfd"); p.Expect("done") }},
			syscall.SIGSTOP: {nil, false, func(t *testing.T, p *program.Process) {
				kt.Equal(t, "fate", kt.Fate(t, p.PID, 0), "stopped by SIGSTOP")
			}},
		} {
			kt.Run(t, name+" "+sigmask.Name(sig), func(t *testing.T) {
				p, thaw := f.start(t, c.steps...)
				if name == "v2" && c.endsV2 {
					says(t, p.PID, sig, "would end the process")
					p.Send(sig)
					dies(t, p, sig)
					return
				}
				for _, verdict := range []string{"would stay pending", "is pending already"} {
					says(t, p.PID, sig, verdict+untilThawed)
					p.Send(sig)
					isPending(t, p.PID, sig, true)
				}
				thaw()
				c.thawed(t, p)
			})
		}
		kt.Run(t, name+" ignored", func(t *testing.T) {
			p, thaw := f.start(t, "ignore")
			says(t, p.PID, term, "would do nothing: it is ignored")
			p.Send(term)
			isPending(t, p.PID, term, false)
			thaw()
			survives(t, p)
		})
	}
}
