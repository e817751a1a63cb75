//go:build amd64 || arm64

package jobs

import "golang.org/x/sys/unix"

func init() { enterSandbox = func() error { return unix.PledgePromises("stdio") } }
