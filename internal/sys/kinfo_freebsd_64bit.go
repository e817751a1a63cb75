//go:build freebsd && !386 && !arm

package sys

const kinfoSize = 1088
