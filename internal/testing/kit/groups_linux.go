package kit

import (
	"fmt"
	"syscall"
)

// MostGroups is how many groups Linux lets a process be in.
const MostGroups = 65536

// JoinGroups puts this process, a child, in n groups, or skips the test. Each adds 11 bytes
// to a status file, ahead of the lines about signals.
func JoinGroups(n int) {
	groups := make([]int, n)
	for i := range groups {
		groups[i] = 2_000_000_000 + i
	}
	if err := syscall.Setgroups(groups); err != nil {
		SkipInChild(fmt.Sprintf("needs the right to join %d groups: %v", n, err))
	}
}
