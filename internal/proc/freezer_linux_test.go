package proc

import "testing"

// The command's tests freeze real cgroups. These are the mounts that they cannot expect.
func TestACgroupIsFoundUnderItsMount(t *testing.T) {
	const mountinfo = `21 1 0:5 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu
22 1 0:6 /docker/a\040b /mnt/c\040d rw shared:7 - cgroup cgroup rw,devices,freezer
23 1 0:7 / /sys/fs/cgroup rw - cgroup2  rw
24 1 0:7 /../.. /host rw - cgroup2 none rw
`
	v1, v2 := cgroupVersions[0], cgroupVersions[1]
	for _, c := range []struct {
		version      cgroupVersion
		cgroup, want string
	}{
		{v1, "/docker/a b", "/mnt/c d"},
		{v1, "/docker/a b/job", "/mnt/c d/job"},
		{v1, "/docker/a bc", ""},
		{v1, "/", ""},
		{v2, "/", "/sys/fs/cgroup"},
		{v2, "/job", "/sys/fs/cgroup/job"},
		{v2, "/../../other/job", "/host/other/job"},
		{v2, "/../../../job", ""},
	} {
		if _, dir := c.version.locate(c.cgroup, mountinfo); dir != c.want {
			t.Errorf("%s %q: got %q, want %q", c.version.fstype, c.cgroup, dir, c.want)
		}
	}
}
