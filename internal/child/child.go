// Package child starts a program with a chosen mask and actions, in a child or in
// place of this one. Go runs no code of ours between fork and exec, so both are set up
// to be inherited: the mask from the calling thread, the actions from the process.
//
// Invariants:
//
//   - An action is borrowed for one fork or exec at a time, and is back on return.
//   - The thread that forks for [Start] outlives the child, unless the child is traced or is
//     started inside a testing/synctest bubble.
package child

// A CallError is the error of the call that forks, as opposed to one of this package's.
type CallError struct{ error }

// Unwrap returns that error.
func (e CallError) Unwrap() error { return e.error }

// A Forker is the body of a goroutine that locks its thread and runs jobs. It lives as
// long as the process, because Linux sends Pdeathsig when the forking thread ends. The
// caller of [Start] supplies it, as users' leak checks know the goroutine by its name.
type Forker func(jobs <-chan func())
