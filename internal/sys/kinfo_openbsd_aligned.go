//go:build openbsd && !386

package sys

// kinfoPadding aligns the 64-bit fields in the middle of struct kinfo_proc.
const kinfoPadding = 4
