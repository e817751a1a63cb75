// Package hosts tests the library inside the kinds of program that use it: shell jobs,
// sandboxed daemons, busy servers, programs under a profiler, and tests in synctest
// bubbles. It needs no cgo and no other program, so its one binary runs on every
// kernel. The tests use the public API, and the system calls here stand in for the C
// code of a host.
package hosts
