package proc

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A cgroupVersion says how one version of cgroups shows its freezer.
type cgroupVersion struct {
	fstype, controller string
	own, state         string   // the files that say whether a cgroup has itself been frozen, and whether it is
	frozen             []string // lines of state
	control            string   // the file that thaws it
	holdsSIGKILL       bool
}

// The stronger is first, for a thread that is frozen by both.
var cgroupVersions = []cgroupVersion{
	{"cgroup", "freezer", "freezer.self_freezing", "freezer.state", []string{"FROZEN", "FREEZING"}, "freezer.state", true},
	{"cgroup2", "", "cgroup.freeze", "cgroup.events", []string{"frozen 1"}, "cgroup.freeze", false},
}

// findFreezer takes a thread's cgroup file and this process's mountinfo. Both give
// paths from the root of this process's cgroup namespace.
func findFreezer(cgroups, mountinfo string) Freezer {
	for _, v := range cgroupVersions {
		for line := range strings.Lines(cgroups) {
			entry := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
			if len(entry) < 3 || !slices.Contains(strings.Split(entry[1], ","), v.controller) {
				continue
			}
			if top, dir := v.locate(entry[2], mountinfo); dir != "" {
				if dir = v.frozenAt(top, dir); dir != "" {
					return Freezer{filepath.Join(dir, v.control), v.holdsSIGKILL}
				}
			}
		}
	}
	return Freezer{}
}

var unescapeMount = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace

// locate returns the directory of a cgroup, and the mount point that it is under.
func (v cgroupVersion) locate(cgroup, mountinfo string) (top, dir string) {
	for line := range strings.Lines(mountinfo) {
		left, right, _ := strings.Cut(strings.TrimSuffix(line, "\n"), " - ")
		mount, super := strings.Split(left, " "), strings.Split(right, " ")
		if len(mount) < 5 || len(super) < 3 || super[0] != v.fstype ||
			v.controller != "" && !slices.Contains(strings.Split(super[2], ","), v.controller) {
			continue
		}
		// Either path can begin with "/..", which cleaning it would lose.
		below, found := strings.CutPrefix(cgroup+"/", strings.TrimSuffix(unescapeMount(mount[3]), "/")+"/")
		if found && filepath.IsLocal("./"+below) {
			top = unescapeMount(mount[4])
			return top, filepath.Join(top, below)
		}
	}
	return "", ""
}

// frozenAt returns the nearest cgroup that has been frozen, from dir up to top, or "".
func (v cgroupVersion) frozenAt(top, dir string) string {
	for ; !hasLine(filepath.Join(dir, v.own), "1"); dir = filepath.Dir(dir) {
		if dir == top || dir == "/" {
			if hasLine(filepath.Join(dir, v.state), v.frozen...) {
				break // by an ancestor that is out of sight
			}
			return ""
		}
	}
	return dir
}

func hasLine(file string, lines ...string) bool {
	text, _ := os.ReadFile(file)
	return slices.ContainsFunc(strings.Split(string(text), "\n"), func(line string) bool { return slices.Contains(lines, line) })
}
