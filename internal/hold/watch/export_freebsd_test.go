package watch

import (
	"time"

	"github.com/go-sigmask/sigmask/internal/proc"
)

const Tick, Briefly, Patience = tick, briefly, patience

// Suspect takes a first look, and returns a function that takes each further one and counts the
// suspects that are left.
func Suspect(first ...proc.Activity) func(time.Duration, ...proc.Activity) int {
	s := suspectAll(first)
	return func(waited time.Duration, look ...proc.Activity) int {
		s = s.after(look, waited)
		return len(s)
	}
}
