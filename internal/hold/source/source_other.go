//go:build !(linux || freebsd || openbsd || darwin || windows)

package source

import (
	"github.com/go-sigmask/sigmask/internal/dispatch"
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// System has no signals here.
type System struct{ noBacklog }

func (System) Open() error                                              { return kernel.Unsupported() }
func (System) Catch(dispatch.Claims, signals.Set) error                 { return kernel.Unsupported() }
func (System) Read(signals.Set) (held, noted []siginfo.Info, more bool) { return nil, nil, false }
func (System) Raise([]siginfo.Info) (heard signals.Set, err error)      { return heard, nil }
func (System) Sleep()                                                   {}
func (System) Wake()                                                    {}
