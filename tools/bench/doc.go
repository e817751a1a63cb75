// Bench measures sigmask beside its peers, and prints three tables: the speed of
// calls in a quiet process, their latency in a busy one, and counts of events.
//
//	go run -C tools/bench .                   # all rows
//	go run -C tools/bench . -rows busy-1000   # one
//	go run -C tools/bench . -rows 'miss-.*'   # several; -help lists the names
//
// Each row runs in fresh worker processes. Its sides alternate in many short
// rounds, so that a change in the machine's speed hits them alike. No figure is
// an error, but a lost signal or a wrong value is.
//
// It needs Linux and a C compiler. The workers are this binary, so the library
// and its Go peers all run in a program that uses cgo.
package main
