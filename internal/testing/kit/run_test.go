package kit

import "testing"

func TestATestSkipsOnlyIfAllOfItsSubtestsDo(t *testing.T) {
	pass, skip := func(*testing.T) {}, func(t *testing.T) { t.Skip("as it is meant to") }
	group := func(subtests ...func(*testing.T)) func(*testing.T) {
		return func(t *testing.T) {
			for _, f := range subtests {
				Run(t, "subtest", f)
			}
		}
	}
	for name, c := range map[string]struct {
		test  func(*testing.T)
		skips bool
	}{
		"all skip":           {group(skip, skip), true},
		"all skip, in depth": {group(group(skip), skip), true},
		"the first passes":   {group(pass, skip), false},
		"the last passes":    {group(skip, group(pass)), false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Cleanup(func() { Equal(t, "skipped", t.Skipped(), c.skips) })
			c.test(t)
		})
	}
}
