//go:build linux || freebsd

package hold

import "github.com/go-sigmask/sigmask/internal/dispatch"

// Source returns this system's.
func Source() dispatch.Source { return &system }
