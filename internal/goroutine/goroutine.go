// Package goroutine tells goroutines apart, at the cost of a function call.
package goroutine

// Self returns a number that no other goroutine has while this one lives. It is the address
// that Go's assembler calls g, which stays the same when a goroutine changes its thread or
// grows its stack. Nothing is read through it.
func Self() uintptr
