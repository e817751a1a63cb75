// Package program runs a whole program where its users would: under a shell with
// job control, under nohup, or as pid 1. The test binary stands in for the
// shell and the utilities, so that a system with no userland can run the tests.
package program
