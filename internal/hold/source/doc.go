// Package source is each system's [dispatch.Source].
//
// It alone writes the handler's modes, and what the handler may block. Only the dispatcher
// calls it, under its lock but for Sleep and Wake. The one exception is Ignoring, which only
// reads, and for which [kernel.ActionMu] will do.
package source
