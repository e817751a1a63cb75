// Package await makes a thread's waits for signals end with a context.
package await
