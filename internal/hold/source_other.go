//go:build !(linux || freebsd || openbsd || darwin || windows)

package hold

import (
	"github.com/go-sigmask/sigmask/internal/kernel"
	"github.com/go-sigmask/sigmask/internal/kernel/siginfo"
	"github.com/go-sigmask/sigmask/internal/signals"
)

// source has no signals here.
type source struct{ noBacklog }

func (source) Open() error                                              { return kernel.Unsupported() }
func (source) Catch(_, _, _ signals.Set) error                          { return kernel.Unsupported() }
func (source) Read(signals.Set) (held, noted []siginfo.Info, more bool) { return nil, nil, false }
func (source) Raise([]siginfo.Info) (heard signals.Set, err error)      { return heard, nil }
func (source) Sleep()                                                   {}
func (source) Wake()                                                    {}
