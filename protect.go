package sigmask

import (
	"errors"

	"github.com/go-sigmask/sigmask/internal/hold"
)

// Protect runs f as a section: no signal of set ends or stops the process, or reaches
// [os/signal], until f has returned. It returns the error of f as it is. Call it around each
// write that must not be cut short, from any number of goroutines, in a library too.
//
// A signal waits only for the sections that were running when it came, and then has its usual
// effect. New sections that have it wait meanwhile, unless they are nested in another on the
// same goroutine. Since f may be waiting for one of those, they begin after a second all the
// same, and the signal then waits for them. A signal that is ignored is left alone.
//
// A section cannot keep main from returning, nor hold off [os.Exit], [Exec], a crash, or a
// taker such as [NotifyContext]. A program that handles the signal should wait for its
// goroutines, or end by [RaiseDefault], which waits for sections.
//
// There is no time limit, so f must not wait for a signal of set, as through a context of
// [os/signal.NotifyContext]. A set without SIGQUIT leaves the user a way out. Without SIGPIPE,
// a write to a broken standard output still ends the process, as when Ctrl-C has ended tee.
// Two copies of this package in one process cannot take turns with each other. The page of
// [limits] has the rest.
//
// Protect refuses the sets that [Hold] refuses, without running f, and works wherever that does.
//
// [limits]: https://github.com/go-sigmask/sigmask/blob/main/docs/limits.md
func Protect(set SigSet, f func() error) (err error) {
	if f == nil {
		return setError("Protect", set, errNilFunction)
	}
	if set, err = catchable("Protect", set); err != nil {
		return err
	}
	section, err := hold.BeginSection(set.bits)
	if err != nil {
		return setError("Protect", set, err)
	}
	defer func() {
		if endErr := hold.EndSection(section); endErr != nil {
			err = errors.Join(err, setError("Protect", set, endErr))
		}
	}()
	return f()
}
