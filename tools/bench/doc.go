// Bench measures sigmask beside its peers, and prints a table of ratios.
//
// Each row runs in fresh worker processes. Its sides take turns in many short
// rounds, so that a change in the machine's speed hits them alike. A time is the
// median of the rounds, and a ratio the median of each round's ratio. A missed
// goal is shown, but is no error: times are not tests.
//
// It needs Linux and a C compiler. The workers are this binary, so the library
// and its Go peers all run in a program that uses cgo.
package main
