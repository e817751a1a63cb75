package kit

import (
	"sync"
	"testing"
)

// allSkipped tells of each test that has called [Run] whether all of its subtests so far have.
var allSkipped sync.Map

// Run is t.Run, except that t skips if all of its subtests do. Go would count it as a pass.
func Run(t *testing.T, name string, f func(*testing.T)) {
	t.Helper()
	var sub *testing.T
	t.Run(name, func(t *testing.T) { sub = t; f(t) })
	if sub == nil { // -run has left it out
		return
	}
	if _, known := allSkipped.LoadOrStore(t, true); !known {
		t.Cleanup(func() {
			if all, _ := allSkipped.LoadAndDelete(t); all == true {
				t.Skip("every subtest has skipped")
			}
		})
	}
	if !sub.Skipped() {
		allSkipped.Store(t, false)
	}
}
