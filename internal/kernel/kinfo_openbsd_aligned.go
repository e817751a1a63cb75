//go:build openbsd && !386

package kernel

// kinfoPadding aligns the 64-bit fields in the middle of struct kinfo_proc.
const kinfoPadding = 4
